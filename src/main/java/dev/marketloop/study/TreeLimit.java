package dev.marketloop.study;

import dev.marketloop.input.Setting;

/** Bounds a study as it is built. YAML's aliases, or a list that holds itself, can describe a huge or endless tree. */
final class TreeLimit {
    static final int MOST_DEPTH = 30;
    private static final int MOST_NODES = 200_000;

    private int nodes;

    void count(Setting place, int depth) {
        if (++nodes > MOST_NODES || depth > MOST_DEPTH) {
            throw place.refuse(
                    "the study has over " + MOST_NODES + " values, or is nested over " + MOST_DEPTH + " deep",
                    "Make it smaller");
        }
    }
}
