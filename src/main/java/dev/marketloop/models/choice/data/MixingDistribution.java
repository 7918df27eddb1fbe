package dev.marketloop.models.choice.data;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.Normal;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The distribution of a random coefficient: centre + spread · draw, or the exponential of that. */
public enum MixingDistribution {
    NORMAL(0),
    LOGNORMAL(1),
    NEGATIVE_LOGNORMAL(-1),
    UNIFORM(0),
    TRIANGULAR(0);

    /** The sign of a lognormal coefficient, or 0 for any other. */
    public final int sign;

    MixingDistribution(int sign) {
        this.sign = sign;
    }

    /** From a word, or from a map of that word to the columns that shift the mean. */
    public static MixingDistribution parse(Setting given) {
        if (given.isMap() && given.entries().size() != 1) {
            throw given.refuse(
                    "it needs one distribution", "Write normal, or {normal: [income]} for a mean that shifts");
        }
        Setting word =
                given.isMap() ? given.as(given.entries().keySet().iterator().next()) : given;
        List<String> words = Stream.of(values())
                .map(shape -> shape.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                .toList();
        return values()[words.indexOf(word.oneOf(words))];
    }

    public boolean gaussian() {
        return this != UNIFORM && this != TRIANGULAR;
    }

    /** The draw at this quantile: standard normal, or between -1 and 1. */
    public double draw(double u) {
        return gaussian()
                ? Normal.quantile(u)
                : this == UNIFORM ? 2 * u - 1 : u < 0.5 ? Math.sqrt(2 * u) - 1 : 1 - Math.sqrt(2 * (1 - u));
    }

    /** The taste at this quantile of its draw. */
    public double taste(double centre, double spread, double u) {
        double index = centre + spread * draw(u);
        return sign == 0 ? index : sign * Portable.exp(index);
    }

    public double mean(double centre, double spread) {
        return sign == 0 ? centre : sign * Portable.exp(centre + spread * spread / 2);
    }
}
