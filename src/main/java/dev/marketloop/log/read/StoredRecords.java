package dev.marketloop.log.read;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** The records that a log holds now. */
public interface StoredRecords {
    Set<String> topics();

    /** Reads up to the partitions' ends. {@code start} gives the first offset, from the end. A record may come twice. */
    void read(List<TopicPartition> partitions, LongUnaryOperator start, Consumer<ConsumerRecord<byte[], byte[]>> each);
}
