package dev.marketloop.log.codec;

import dev.marketloop.input.Setting;
import dev.marketloop.study.Resources;
import dev.marketloop.study.YamlText;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.TopicPartition;

/** A topic as {@code topics/topics.yaml} defines it. */
public record Topic(String pattern, int partitions, Map<String, String> config, String schemaFile) {
    private static final String FOLDER = "/dev/marketloop/topics/";
    private static final Setting DEFINITIONS = YamlText.parse(Resources.text(FOLDER + "topics.yaml"), "topics.yaml")
            .get("topics");

    public static final Topic RUNS = read("runs");
    public static final Topic EVENTS = read("events");
    public static final Topic GRANTS = read("grants");
    public static final Topic ESTIMATES = read("estimates");
    public static final Topic SNAPSHOTS = read("snapshots");
    public static final Topic START = read("start");
    public static final Topic INGEST = read("ingest");
    public static final Topic REJECTS = read("rejects");

    /** The topics that every run has. */
    public static final List<Topic> PER_RUN = List.of(EVENTS, GRANTS, ESTIMATES, SNAPSHOTS);

    Schema schema() {
        return schema(schemaFile);
    }

    static Schema schema(String file) {
        return new Schema.Parser().parse(Resources.text(FOLDER + "schemas/" + file));
    }

    private static Topic read(String key) {
        Setting topic = DEFINITIONS.get(key);
        Map<String, String> config = new TreeMap<>();
        topic.get("config").entries().forEach((name, value) -> config.put(name, value.text()));
        return new Topic(
                topic.get("name").text(),
                topic.get("partitions").integer(1, 10_000),
                config,
                topic.get("schema").text(""));
    }

    /** Kafka takes topic names that differ only in '.' and '_' for the same. */
    public static String folded(String run) {
        return run.replace('.', '_');
    }

    public String name(String run) {
        return pattern.replace("{run}", run);
    }

    public NewTopic definition(String run) {
        return new NewTopic(name(run), Optional.of(partitions), Optional.empty()).configs(config);
    }

    public List<TopicPartition> partitionsOf(String run) {
        return IntStream.range(0, partitions)
                .mapToObj(partition -> new TopicPartition(name(run), partition))
                .toList();
    }

    public TopicPartition partitionOf(String run, int market) {
        return new TopicPartition(name(run), Math.floorMod(market - 1, partitions));
    }
}
