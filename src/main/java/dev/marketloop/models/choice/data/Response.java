package dev.marketloop.models.choice.data;

import dev.marketloop.input.Setting;
import java.util.Locale;

/** What the column {@code chosen} holds. */
public enum Response {
    CHOICES,
    COUNTS,
    RANKS,
    BEST_WORST;

    static Response parse(Setting word) {
        return valueOf(word.choice("choices", "counts", "ranks", "best-worst")
                .toUpperCase(Locale.ROOT)
                .replace('-', '_'));
    }

    /** Whether a situation is several picks in turn. */
    public boolean ordered() {
        return this == RANKS || this == BEST_WORST;
    }
}
