package dev.marketloop.estimation;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/** Parameters in a memo, to the last bit. Snapshots hold them, so the layout cannot change. */
public final class SavedParameters {
    private static final int NUMBERS = 6;

    private SavedParameters() {}

    public static void save(Memo memo, String key, List<Estimate.Parameter> parameters) {
        memo.put(
                        key + " names",
                        parameters.stream().map(Estimate.Parameter::name).toList())
                .put(
                        key,
                        parameters.stream()
                                .flatMapToDouble(SavedParameters::numbers)
                                .toArray());
    }

    public static List<Estimate.Parameter> restore(Memo memo, String key) {
        double[] all = memo.numbers(key);
        List<Estimate.Parameter> parameters = new ArrayList<>();
        for (String name : memo.words(key + " names")) {
            double[] own = Arrays.copyOfRange(all, NUMBERS * parameters.size(), NUMBERS * (parameters.size() + 1));
            parameters.add(
                    own[0] == 1
                            ? new Estimate.Bounds(name, own[1], own[2], own[3], own[4], own[5])
                            : new Estimate.Point(name, own[1], own[2], own[4], own[5]));
        }
        return parameters;
    }

    /** What a refit starts from: the parameters alone, so that a snapshot can hold all of it. */
    static Estimate start(List<Estimate.Parameter> parameters) {
        return new Estimate(
                Status.WAITING, null, 0, Double.NaN, parameters, new Estimate.Unknown(), Value.fields(), List.of());
    }

    private static DoubleStream numbers(Estimate.Parameter one) {
        return one instanceof Estimate.Bounds set
                ? DoubleStream.of(1, set.estimate(), set.low(), set.high(), set.lower(), set.upper())
                : DoubleStream.of(0, one.estimate(), ((Estimate.Point) one).se(), 0, one.lower(), one.upper());
    }
}
