package dev.marketloop.models.spatial.game;

import dev.marketloop.models.spatial.data.Place;

/**
 * A site in play, over all the ticks that it is open.
 *
 * @param origin where it is, or the number of origins if it is at coordinates of its own
 * @param born the tick at which its age was 0
 * @param price NaN unless it was opened at a fixed one
 */
record Outlet(String name, boolean own, int origin, Place place, double born, double price) {
    /** A tick is a month, and an age is in years. */
    static final double YEAR = 12;

    Outlet named(String other) {
        return new Outlet(other, own, origin, place, born, price);
    }
}
