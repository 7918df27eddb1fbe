package dev.marketloop.runtime;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What to replay.
 *
 * @param study a file whose estimators, spec and questions replace the run's; null to keep them
 * @param overrides {@code KEY=VALUE}, as for any study
 * @param pace ticks a second; infinite for as fast as it goes
 * @param follow whether to wait for the run's stop even if it is not live in this home
 */
@API(status = API.Status.STABLE)
public record Replay(
        @API(status = API.Status.INTERNAL) String run,
        @API(status = API.Status.INTERNAL) @Nullable String study,
        @API(status = API.Status.INTERNAL) List<String> overrides,
        @API(status = API.Status.INTERNAL) OptionalInt from,
        @API(status = API.Status.INTERNAL) OptionalInt to,
        @API(status = API.Status.INTERNAL) double pace,
        @API(status = API.Status.INTERNAL) boolean follow) {
    @API(status = API.Status.INTERNAL)
    public Replay {
        checkRange(from, to);
        if (!(pace > 0)) {
            throw new InputException(
                    "--pace " + Decimals.exact(pace),
                    "it is not positive",
                    "Give the ticks to play a second, such as 5");
        }
    }

    @API(status = API.Status.INTERNAL)
    public static void checkRange(OptionalInt from, OptionalInt to) {
        if (from.orElse(1) < 1 || to.orElse(1) < 1) {
            throw new InputException(from.orElse(1) < 1 ? "--from" : "--to", "ticks count from 1", "Give 1 or more");
        }
        if (from.orElse(1) > to.orElse(Integer.MAX_VALUE)) {
            throw new InputException("--from " + from.orElse(1), "it comes after --to", "Swap the two");
        }
    }

    /** The whole run, with its own study. */
    @API(status = API.Status.STABLE)
    public static Replay of(String run) {
        return new Replay(
                run, null, List.of(), OptionalInt.empty(), OptionalInt.empty(), Double.POSITIVE_INFINITY, false);
    }

    @API(status = API.Status.STABLE)
    public Replay with(String... moreOverrides) {
        return new Replay(
                run,
                study,
                Stream.concat(overrides.stream(), Stream.of(moreOverrides)).toList(),
                from,
                to,
                pace,
                follow);
    }

    @API(status = API.Status.STABLE)
    public Replay between(int first, int last) {
        return new Replay(run, study, overrides, OptionalInt.of(first), OptionalInt.of(last), pace, follow);
    }
}
