package dev.marketloop.log.codec;

import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.Tick;
import java.util.List;

/** A whole tick that is still to be decoded: each market's parts, in order. */
public record EncodedTick(int number, List<Intervention> interventions, List<List<EventPart>> markets, long bytes) {
    private static final ThreadLocal<EventDecoder> DECODERS = ThreadLocal.withInitial(EventDecoder::new);

    /** Below this many markets, waking another thread costs more than it saves. */
    private static final int MANY = 512;

    public Tick decode() {
        return new Tick(
                number,
                interventions,
                (markets.size() < MANY ? markets.stream() : markets.parallelStream())
                        .map(parts -> DECODERS.get().join(parts))
                        .toList());
    }
}
