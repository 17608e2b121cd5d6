-- The key is unique, and never NULL.
from grain_violations('regression_coefficients', 'fit, term');

-- Its fit exists.
from regression_coefficients anti join regression_fits using (fit);
