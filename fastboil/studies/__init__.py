"""What runs many jobs to answer one question: optimisation, sensitivity and enhancement."""
