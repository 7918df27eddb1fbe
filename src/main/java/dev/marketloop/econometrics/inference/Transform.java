package dev.marketloop.econometrics.inference;

/** From a coordinate of a search, which may be any number, to a parameter's natural value. */
public enum Transform {
    IDENTITY,
    /** For a positive parameter. */
    LOG,
    /** For one between 0 and 1. It may also be held at 0. */
    LOGIT,
    /** For a correlation. */
    ATANH;

    double value(double coordinate) {
        return switch (this) {
            case IDENTITY -> coordinate;
            case LOG -> StrictMath.exp(coordinate);
            case LOGIT -> 1 / (1 + StrictMath.exp(-coordinate));
            case ATANH -> StrictMath.tanh(coordinate);
        };
    }

    /** Not finite for a value out of range. */
    double coordinate(double value) {
        return switch (this) {
            case IDENTITY -> value;
            case LOG -> StrictMath.log(value);
            case LOGIT -> StrictMath.log(value / (1 - value));
            case ATANH -> StrictMath.log((1 + value) / (1 - value)) / 2;
        };
    }

    /** The value's derivative by its coordinate. */
    double derivative(double value) {
        return switch (this) {
            case IDENTITY -> 1;
            case LOG -> value;
            case LOGIT -> value * (1 - value);
            case ATANH -> 1 - value * value;
        };
    }

    double secondDerivative(double value) {
        return derivative(value)
                * switch (this) {
                    case IDENTITY -> 0;
                    case LOG -> 1;
                    case LOGIT -> 1 - 2 * value;
                    case ATANH -> -2 * value;
                };
    }
}
