package dev.marketloop.models.lockin;

import java.util.List;
import java.util.Locale;

/** Which firms lock their customers in. Firms count from 0 here. */
enum LockinRegime {
    FREE,
    LOCKED,
    /** The first firm locks, and the second does not. */
    MIXED;

    static final List<LockinRegime> ALL = List.of(values());
    static final List<String> LABELS = ALL.stream().map(LockinRegime::label).toList();

    static LockinRegime of(String label) {
        return ALL.get(LABELS.indexOf(label));
    }

    static LockinRegime of(boolean firstLocks, boolean secondLocks) {
        return firstLocks != secondLocks ? MIXED : firstLocks ? LOCKED : FREE;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    boolean locks(int firm) {
        return this == LOCKED || (this == MIXED && firm == 0);
    }
}
