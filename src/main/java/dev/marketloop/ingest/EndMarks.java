package dev.marketloop.ingest;

import dev.marketloop.ingest.Ingest.Outcome;
import dev.marketloop.ingest.Rejection.Effect;
import dev.marketloop.ingest.WaitingTicks.Open;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.TickOrder.Moment;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decides which tick each {@code end_tick} closes. One that looks like a slip is held in doubt until the next. */
final class EndMarks {
    /** A mark that leaps ahead, with the rows that it would give their tick. The next mark shows whether it was meant. */
    private record Doubt(long offset, byte[] message, Moment moment, String label, Open untimed) {}

    private final WaitingTicks ticks;
    private final List<Outcome> outcomes;
    private @Nullable Doubt doubt;

    EndMarks(WaitingTicks ticks, List<Outcome> outcomes) {
        this.ticks = ticks;
        this.outcomes = outcomes;
    }

    int rowsInDoubt() {
        return doubt == null ? 0 : doubt.untimed.rows().size();
    }

    void take(long offset, byte[] message, String label) throws Refusal {
        Moment moment = ticks.moment(label);
        if (ticks.hasClosed(moment)) {
            throw ticks.lateMark(moment, label);
        }
        if (doubt != null) {
            settle(doubt, moment, label);
        }
        if (ticks.untimed().isEmpty() && !ticks.isOpen(moment)) {
            ticks.closeRowsBefore(moment, label);
        } else if (ticks.stride().leapsTo(moment)) {
            doubt = new Doubt(offset, message, moment, label, ticks.swapUntimed(new Open("")));
        } else {
            ticks.close(moment, label);
        }
    }

    /** At the end of the stream, a mark that is still in doubt is believed. */
    void end() {
        if (doubt != null) {
            close(doubt, doubt.moment, doubt.label);
            doubt = null;
        }
    }

    /** A next mark beyond the doubted one bears it out. One before it shows a slip. */
    private void settle(Doubt held, Moment next, String label) throws Refusal {
        doubt = null;
        if (next.compareTo(held.moment) > 0) {
            close(held, held.moment, held.label);
            return;
        }
        String slip = "the 'end_tick' " + Spelling.quote(held.label) + " came between "
                + Spelling.quote(ticks.closedLabel()) + " and " + Spelling.quote(label) + ", so it is taken for a slip";
        if (!next.equals(held.moment)) {
            outcomes.add(Rejection.of(held.offset, held.message, slip + ".", Effect.NONE));
        }
        Open untimed = ticks.untimed();
        Optional<String> meant = ticks.stride().onlyTickBefore(next);
        if (next.equals(held.moment) || untimed.isEmpty()) {
            // The sender has repeated the mark, or corrected it.
            untimed.rows().addAll(0, held.untimed.rows());
            held.untimed.lost().forEach(untimed::lose);
        } else if (meant.isPresent()) {
            close(held, ticks.moment(meant.get()), meant.get());
        } else {
            ticks.drop(held.untimed, held.label, "it has no tick, as " + slip + ".");
        }
    }

    private void close(Doubt held, Moment moment, String label) {
        Open later = ticks.swapUntimed(held.untimed);
        ticks.close(moment, label);
        ticks.swapUntimed(later);
    }
}
