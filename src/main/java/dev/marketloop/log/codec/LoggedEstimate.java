package dev.marketloop.log.codec;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import org.apache.avro.generic.GenericRecord;

/**
 * One record of {@code estimate.v1.avsc}.
 *
 * @param halfWidths of the confidence sequence, by parameter
 */
public record LoggedEstimate(
        String estimator,
        int tick,
        boolean exact,
        boolean last,
        Estimate estimate,
        Map<String, Double> halfWidths,
        boolean alarm) {
    private static final Framing FRAMING = new Framing(Topic.ESTIMATES.schema());

    public byte[] encode() {
        GenericRecord record = FRAMING.blank();
        record.put("estimator", estimator);
        record.put("tick", tick);
        record.put("exact", exact);
        record.put("last", last);
        record.put("status", estimate.status().label());
        record.put("message", estimate.message());
        record.put("observations", estimate.observations());
        record.put("objective", estimate.objective());
        record.put("alarm", alarm);
        record.put(
                "parameters", estimate.parameters().stream().map(this::encode).toList());
        return FRAMING.write(record);
    }

    public static LoggedEstimate decode(byte[] bytes) {
        GenericRecord record = FRAMING.readRecord(bytes);
        List<Estimate.Parameter> parameters = new ArrayList<>();
        Map<String, Double> halfWidths = new LinkedHashMap<>();
        for (Object entry : (List<?>) record.get("parameters")) {
            GenericRecord item = (GenericRecord) entry;
            ToDoubleFunction<String> number = field -> (Double) item.get(field);
            String name = item.get("name").toString();
            double estimate = number.applyAsDouble("estimate");
            double lower = number.applyAsDouble("lower");
            double upper = number.applyAsDouble("upper");
            parameters.add(
                    Double.isNaN(number.applyAsDouble("set_low"))
                            ? new Estimate.Point(name, estimate, number.applyAsDouble("se"), lower, upper)
                            : new Estimate.Bounds(
                                    name,
                                    estimate,
                                    number.applyAsDouble("set_low"),
                                    number.applyAsDouble("set_high"),
                                    lower,
                                    upper));
            if (!Double.isNaN(number.applyAsDouble("sequence_half_width"))) {
                halfWidths.put(name, number.applyAsDouble("sequence_half_width"));
            }
        }
        Estimate estimate = new Estimate(
                Status.of(record.get("status").toString()),
                Objects.toString(record.get("message"), null),
                (Double) record.get("observations"),
                (Double) record.get("objective"),
                parameters,
                new Estimate.Unknown(),
                Value.fields(),
                List.of());
        return new LoggedEstimate(
                record.get("estimator").toString(),
                (Integer) record.get("tick"),
                (Boolean) record.get("exact"),
                (Boolean) record.get("last"),
                estimate,
                halfWidths,
                (Boolean) record.get("alarm"));
    }

    private GenericRecord encode(Estimate.Parameter parameter) {
        GenericRecord item = FRAMING.blankItem("parameters");
        item.put("name", parameter.name());
        item.put("estimate", parameter.estimate());
        item.put("se", parameter instanceof Estimate.Point point ? point.se() : Double.NaN);
        item.put("lower", parameter.lower());
        item.put("upper", parameter.upper());
        item.put("sequence_half_width", halfWidths.getOrDefault(parameter.name(), Double.NaN));
        item.put("set_low", parameter instanceof Estimate.Bounds set ? set.low() : Double.NaN);
        item.put("set_high", parameter instanceof Estimate.Bounds set ? set.high() : Double.NaN);
        return item;
    }
}
