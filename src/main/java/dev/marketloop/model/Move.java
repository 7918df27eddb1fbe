package dev.marketloop.model;

import org.apiguardian.api.API;

/** A change to a market's state: a cohort's choices, a firm's action or an intervention. */
@API(status = API.Status.EXPERIMENTAL)
public interface Move<M> {
    void settle(M market);
}
