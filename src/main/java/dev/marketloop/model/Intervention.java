package dev.marketloop.model;

import dev.marketloop.input.Setting;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/** A change to some markets or all, made before the first stage of its tick. */
@API(status = API.Status.EXPERIMENTAL)
public record Intervention(int tick, String kind, Setting value, MarketChoice markets) {
    public static final Term SET = Term.of("set", "changes parameters from that tick on");

    public Intervention(int tick, String kind, Setting value) {
        this(tick, kind, value, MarketChoice.ALL);
    }

    /** Reads a list of them. They come back by tick, and within a tick in the order written. */
    public static List<Intervention> parse(Setting list, Description model) {
        List<String> kinds = Term.names(model.allInterventions());
        List<Intervention> parsed = new ArrayList<>();
        for (Setting item : list.items()) {
            item.allow(Stream.concat(Stream.of("tick", MarketChoice.KEY), kinds.stream())
                    .toList());
            int tick = item.get("tick").integer(1, Plan.MOST_TICKS);
            MarketChoice markets = MarketChoice.parse(item.get(MarketChoice.KEY));
            if (kinds.stream().noneMatch(item.entries()::containsKey)) {
                throw item.refuse("this intervention does nothing", "Add one of: " + String.join(", ", kinds));
            }
            item.entries().forEach((kind, value) -> {
                if (!value.given()
                        || (value.isList() && value.items().isEmpty())
                        || (value.isMap() && value.entries().isEmpty())) {
                    throw value.refuse(
                            "it has no value",
                            kind.equals(MarketChoice.KEY) ? "List some, as in [1, 2]" : "Say what to " + kind);
                }
                if (kinds.contains(kind)) {
                    parsed.add(new Intervention(tick, kind, value, markets));
                }
            });
        }
        return inOrder(parsed.stream());
    }

    static List<Intervention> inOrder(Stream<Intervention> interventions) {
        return interventions.sorted(Comparator.comparingInt(Intervention::tick)).toList();
    }

    /** The parameters in force at a tick, after these interventions in their order. Markets that were singled out have their own. */
    public static Parameters inForceAt(int tick, Parameters start, List<Intervention> interventions) {
        Parameters inForce = start;
        for (Intervention intervention : interventions) {
            inForce = intervention.tick <= tick ? intervention.applyTo(inForce) : inForce;
        }
        return inForce;
    }

    public boolean sets() {
        return kind.equals(SET.name());
    }

    /** The parameters in force after this intervention, in the markets that none has singled out. */
    public Parameters applyTo(Parameters before) {
        return markets.isAll() ? applyWithin(before) : before;
    }

    /** The parameters in force after it, in a market that it reaches. */
    public Parameters applyWithin(Parameters before) {
        return sets() ? before.with(Parameters.parse(value)) : before;
    }

    public Intervention at(int otherTick) {
        return new Intervention(otherTick, kind, value, markets);
    }

    /** In words, as in "'merge: [1, 2]' at tick 5". */
    public static String describe(List<Intervention> interventions) {
        return interventions.stream()
                .map(one -> "'" + one.kind + ": " + Presentation.typed(one.value) + "'" + one.markets.words()
                        + " at tick " + one.tick)
                .collect(Collectors.joining(" and "));
    }
}
