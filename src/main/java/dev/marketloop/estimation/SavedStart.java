package dev.marketloop.estimation;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/** What a refit starts from: an estimate's parameters alone, so that a snapshot can hold all of it. */
final class SavedStart {
    private static final int NUMBERS = 6;

    private SavedStart() {}

    static Estimate of(List<Estimate.Parameter> parameters) {
        return new Estimate(
                Status.WAITING, null, 0, Double.NaN, parameters, new Estimate.Unknown(), Value.fields(), List.of());
    }

    static void save(Estimate start, Memo memo) {
        memo.put("start names", start.names())
                .put(
                        "start",
                        start.parameters().stream()
                                .flatMapToDouble(one -> one instanceof Estimate.Bounds set
                                        ? DoubleStream.of(
                                                1, set.estimate(), set.low(), set.high(), set.lower(), set.upper())
                                        : DoubleStream.of(
                                                0,
                                                one.estimate(),
                                                ((Estimate.Point) one).se(),
                                                0,
                                                one.lower(),
                                                one.upper()))
                                .toArray());
    }

    static Estimate restore(Memo memo) {
        double[] all = memo.numbers("start");
        List<Estimate.Parameter> parameters = new ArrayList<>();
        for (String name : memo.words("start names")) {
            double[] own = Arrays.copyOfRange(all, NUMBERS * parameters.size(), NUMBERS * (parameters.size() + 1));
            parameters.add(
                    own[0] == 1
                            ? new Estimate.Bounds(name, own[1], own[2], own[3], own[4], own[5])
                            : new Estimate.Point(name, own[1], own[2], own[4], own[5]));
        }
        return of(parameters);
    }
}
