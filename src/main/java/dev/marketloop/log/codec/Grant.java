package dev.marketloop.log.codec;

import dev.marketloop.model.Intervention;
import dev.marketloop.study.Json;
import dev.marketloop.study.YamlText;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/** The clock lets {@code markets} markets play a tick, or, with a {@code stop}, says that the run ended after it. */
public record Grant(
        int tick,
        int markets,
        List<Intervention> interventions,
        @Nullable String stop) {
    /** The clock grants at most this many ticks beyond the last that every market has logged. */
    public static final int LEAD = 16;

    private static final String RESUMED = "resumed";
    private static final Framing FRAMING = new Framing(Topic.GRANTS.schema());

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
        GenericRecord record = FRAMING.blank();
        record.put("tick", tick);
        record.put("markets", markets);
        record.put("interventions", interventions.stream().map(Grant::encode).toList());
        record.put("stop", stop);
        return FRAMING.write(record);
    }

    private static GenericRecord encode(Intervention intervention) {
        GenericRecord item = FRAMING.blankItem("interventions");
        item.put("kind", intervention.kind());
        item.put("value", Json.line(intervention.value()));
        return item;
    }

    public static Grant decode(byte[] bytes) {
        GenericRecord record = FRAMING.readRecord(bytes);
        int tick = (Integer) record.get("tick");
        List<Intervention> interventions = new ArrayList<>();
        for (Object entry : (List<?>) record.get("interventions")) {
            GenericRecord item = (GenericRecord) entry;
            interventions.add(intervention(
                    tick, item.get("kind").toString(), item.get("value").toString()));
        }
        return new Grant(
                tick, (Integer) record.get("markets"), interventions, Objects.toString(record.get("stop"), null));
    }

    /** An intervention as the log holds it, with its value in JSON. */
    public static Intervention intervention(int tick, String kind, String value) {
        return new Intervention(tick, kind, YamlText.parseValue(value, "the log, tick " + tick, kind));
    }
}
