package dev.marketloop.estimation;

import dev.marketloop.model.Estimate;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * One estimator's estimate, from the ticks {@code from} to {@code tick}.
 *
 * @param exact false if one-step updates led here
 * @param last true for the run's result
 * @param nanos the time that this step took
 */
@API(status = API.Status.STABLE)
public record Update(
        @API(status = API.Status.STABLE) String estimator,
        @API(status = API.Status.STABLE) int from,
        @API(status = API.Status.STABLE) int tick,
        @API(status = API.Status.STABLE) Estimate estimate,
        @API(status = API.Status.INTERNAL) Monitoring watch,
        @API(status = API.Status.STABLE) boolean exact,
        @API(status = API.Status.STABLE) boolean last,
        @API(status = API.Status.INTERNAL) long nanos) {
    @API(status = API.Status.INTERNAL)
    public Update {}

    /** All of the estimator's regimes so far. The last is this estimate's. */
    @API(status = API.Status.INTERNAL)
    public List<RegimeEstimate> regimes() {
        return Stream.concat(
                        watch.earlier().stream(),
                        Stream.of(new RegimeEstimate(from, tick, estimate, RegimeEstimate.End.OPEN)))
                .toList();
    }
}
