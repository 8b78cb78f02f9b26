"""An estimate of a crank's fatigue strength at its fillets and oil holes, after IACS UR M53."""
