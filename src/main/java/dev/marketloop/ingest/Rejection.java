package dev.marketloop.ingest;

import dev.marketloop.model.Value;
import dev.marketloop.study.Json;
import java.nio.charset.StandardCharsets;

/** A message that a stream did not take, as the topic of rejects holds it. */
public record Rejection(long offset, String reason, String message, Effect effect) implements Ingest.Outcome {
    private static final int LONGEST_ECHO = 10_000;
    private static final String OFFSET = "offset";

    /** What a rejection counts towards, beside the rejected rows. The record has it as a key that is true. */
    public enum Effect {
        NONE(""),
        /** The row had been sent before. */
        REPEAT("repeat"),
        /** An observation was dropped or withdrawn. One of its rows says so. */
        DROP("drops_observation");

        private final String key;

        Effect(String key) {
            this.key = key;
        }
    }

    static Rejection of(long offset, byte[] message, String reason, Effect effect) {
        String echo = new String(message, 0, Math.min(message.length, LONGEST_ECHO), StandardCharsets.UTF_8);
        return new Rejection(offset, reason, echo, effect);
    }

    static Rejection of(SentRow row, String reason, Effect effect) {
        return of(row.offset(), row.message(), reason, effect);
    }

    public static Rejection parse(String json) {
        JsonLines.Message read = JsonLines.read(json.getBytes(StandardCharsets.UTF_8));
        Effect effect = read.cells().containsKey(Effect.DROP.key)
                ? Effect.DROP
                : read.cells().containsKey(Effect.REPEAT.key) ? Effect.REPEAT : Effect.NONE;
        return new Rejection(
                (long) read.cell(OFFSET).number(),
                read.cell("reason").text(),
                read.cell("message").text(),
                effect);
    }

    public String json() {
        Value.Fields fields = Value.fields()
                .withCount("format", 1)
                .withCount(OFFSET, offset)
                .with("reason", reason)
                .with("message", message);
        return Json.line(effect == Effect.NONE ? fields : fields.with(effect.key, new Value.Flag(true)));
    }
}
