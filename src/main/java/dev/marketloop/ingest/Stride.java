package dev.marketloop.ingest;

import dev.marketloop.table.TickOrder.Moment;
import java.math.BigDecimal;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How far apart a stream's ticks have been, to tell a likely slip such as 55 for 5. */
final class Stride {
    private static final int MOST_STEPS = 3;

    /** What passes before any step is known. */
    private static final double FIRST_COUNT = 10;

    private static final double FIRST_SECONDS = 370 * 86_400;

    private static final Map<String, Integer> PER_YEAR =
            Map.of("period h", 2, "period q", 4, "period m", 12, "period w", 52);

    private @Nullable Moment last;
    private double allowed;

    void closed(Moment moment) {
        allowed = last != null
                ? MOST_STEPS * (position(moment) - position(last))
                : moment.kind().equals("date") ? FIRST_SECONDS : FIRST_COUNT;
        last = moment;
    }

    boolean leapsTo(Moment moment) {
        return last != null && position(moment) - position(last) > allowed;
    }

    /** The one whole number between the last tick and this one, if there is just one. */
    Optional<String> onlyTickBefore(Moment moment) {
        return last != null
                        && last.kind().equals("number")
                        && last.time().scale() <= 0
                        && position(moment) - position(last) == 2
                ? Optional.of(last.time().add(BigDecimal.ONE).toPlainString())
                : Optional.empty();
    }

    /** A period's time is 100 times its year plus its number. */
    private static double position(Moment moment) {
        double time = moment.time().doubleValue();
        Integer perYear = PER_YEAR.get(moment.kind());
        return perYear == null ? time : Math.floor(time / 100) * perYear + time % 100;
    }
}
