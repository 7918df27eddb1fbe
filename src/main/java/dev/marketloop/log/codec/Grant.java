package dev.marketloop.log.codec;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.study.Json;
import dev.marketloop.study.YamlText;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/** The clock lets {@code markets} markets play a tick with any outside programs' {@code moves}, or, with a {@code stop}, says that the run ended after it. */
public record Grant(
        int tick,
        int markets,
        List<Intervention> interventions,
        @Nullable String stop,
        List<AgentMoves> moves) {
    /** The clock grants at most this many ticks beyond the last that every market has logged. */
    public static final int LEAD = 16;

    private static final String RESUMED = "resumed";
    private static final Framing FRAMING = new Framing(Topic.GRANTS.schema());

    /** Only a grant that holds moves needs it, so other runs neither load it nor change their bytes. */
    private static final class WithMoves {
        static final Framing FRAMING = new Framing(Topic.schema("grant.v2.avsc"));
    }

    public Grant(int tick, int markets, List<Intervention> interventions, @Nullable String stop) {
        this(tick, markets, interventions, stop, List.of());
    }

    public static Grant stop(int lastTick, String reason) {
        return new Grant(lastTick, 0, List.of(), reason);
    }

    /** Takes back any earlier stop: the run goes on after this tick. */
    public static Grant resumed(int lastTick) {
        return stop(lastTick, RESUMED);
    }

    public boolean ends() {
        return stop != null && !stop.equals(RESUMED);
    }

    public byte[] encode() {
        Framing framing = moves.isEmpty() ? FRAMING : WithMoves.FRAMING;
        GenericRecord record = framing.blank();
        record.put("tick", tick);
        record.put("markets", markets);
        record.put(
                "interventions",
                interventions.stream().map(made -> encode(made, framing)).toList());
        record.put("stop", stop);
        if (!moves.isEmpty()) {
            record.put("moves", moves.stream().map(Grant::encode).toList());
        }
        return framing.write(record);
    }

    private static GenericRecord encode(AgentMoves agent) {
        GenericRecord item = WithMoves.FRAMING.blankItem("moves");
        item.put("firm", agent.firm());
        item.put("prices", Arrays.stream(agent.prices()).boxed().toList());
        return item;
    }

    private static GenericRecord encode(Intervention intervention, Framing framing) {
        GenericRecord item = framing.blankItem("interventions");
        item.put("kind", kind(intervention));
        item.put("value", value(intervention));
        return item;
    }

    public static Grant decode(byte @Nullable [] bytes) {
        boolean moved = bytes != null && FRAMING.isNewer(ByteBuffer.wrap(bytes));
        GenericRecord record = (moved ? WithMoves.FRAMING : FRAMING).readRecord(bytes);
        int tick = (Integer) record.get("tick");
        List<Intervention> interventions = new ArrayList<>();
        for (Object entry : (List<?>) record.get("interventions")) {
            GenericRecord item = (GenericRecord) entry;
            interventions.add(intervention(
                    tick, item.get("kind").toString(), item.get("value").toString()));
        }
        List<AgentMoves> moves = new ArrayList<>();
        for (Object entry : moved ? (List<?>) record.get("moves") : List.of()) {
            GenericRecord item = (GenericRecord) entry;
            moves.add(new AgentMoves(
                    item.get("firm").toString(),
                    ((List<?>) item.get("prices"))
                            .stream().mapToDouble(Double.class::cast).toArray()));
        }
        return new Grant(
                tick,
                (Integer) record.get("markets"),
                interventions,
                Objects.toString(record.get("stop"), null),
                moves);
    }

    /** An intervention as the log holds it, with its value in JSON. */
    public static Intervention intervention(int tick, String kind, String value) {
        Setting read = YamlText.parseValue(value, "the log, tick " + tick, kind);
        return kind.equals(MarketChoice.KEY)
                ? new Intervention(
                        tick,
                        read.get("kind").text(),
                        read.get("value"),
                        MarketChoice.parse(read.get(MarketChoice.KEY)))
                : new Intervention(tick, kind, read);
    }

    /** One in some markets has a kind of its own, which no earlier version can take for a change to all of them. */
    public static String kind(Intervention made) {
        return made.markets().isAll() ? made.kind() : MarketChoice.KEY;
    }

    public static String value(Intervention made) {
        Setting whole = Setting.absent("", "");
        return Json.line(
                made.markets().isAll()
                        ? made.value()
                        : whole.with("kind", whole.as(made.kind()))
                                .with("value", made.value())
                                .with(MarketChoice.KEY, made.markets().setting()));
    }
}
