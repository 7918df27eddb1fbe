package dev.marketloop.log.read;

import dev.marketloop.log.broker.RunTopics;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.KafkaConsumer;

/** What a reader needs of the broker. {@code consumers} makes a Kafka client, which the meters show under the given name, and {@code stored} a reader of what is there now. */
public record ReadAccess(
        Function<String, KafkaConsumer<byte[], byte[]>> consumers,
        Supplier<RecordReader> stored,
        RunTopics topics,
        SkippedRecords skipped) {}
