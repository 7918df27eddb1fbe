package dev.marketloop.model;

import dev.marketloop.table.Data;
import org.apiguardian.api.API;

/**
 * A firm that remembers something from tick to tick. Snapshots save it, so that a resumed or recovered market plays on as the
 * unbroken one does. A firm that does not implement this must never change.
 */
@API(status = API.Status.EXPERIMENTAL)
public interface Stateful {
    /** All that it remembers, in tables with distinct names. They are written later, so they must not share its arrays. */
    Data save();

    /** Restores what {@link #save} returned, on a firm that {@link Game#firm} has just made. */
    void restore(Data saved);
}
