package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import org.apiguardian.api.API;

/** A pricing policy of your own. List its class in {@code META-INF/services}, under this interface's name. */
@API(status = API.Status.EXPERIMENTAL)
public interface NamedPolicy {
    /** What a study calls it. */
    String name();

    /**
     * A new agent for one firm in one market, both counted from 1.
     *
     * @param options what the study wrote after the name, if anything. Refuse what you do not take
     */
    PricingAgent agent(Setting options, int market, int firm);
}
