package dev.marketloop.log.read;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.internal.FileRecords;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.apache.kafka.common.utils.Utils;

/** Reads a stopped broker's own files, which takes a fraction of the time that starting it does. */
public final class SegmentFiles implements StoredRecords {
    /** Kafka writes this file last when it stops, and deletes it when it starts. */
    private static final String CLEAN_SHUTDOWN = ".kafka_cleanshutdown";

    private final File folder;

    private SegmentFiles(File folder) {
        this.folder = folder;
    }

    /** Empty unless the broker was shut down cleanly and has stayed so. Otherwise only a broker can say what the log holds. */
    public static <T> Optional<T> read(Path folder, Function<StoredRecords, T> work) {
        File clean = folder.resolve(CLEAN_SHUTDOWN).toFile();
        long stopped = clean.lastModified();
        try {
            return stopped == 0
                    ? Optional.empty()
                    : Optional.of(work.apply(new SegmentFiles(folder.toFile())))
                            .filter(found -> clean.lastModified() == stopped);
        } catch (KafkaException | UncheckedIOException e) {
            return Optional.empty();
        }
    }

    @Override
    public Set<String> topics() {
        return files(folder, "-0")
                .map(first -> first.getName().substring(0, first.getName().length() - "-0".length()))
                .collect(Collectors.toSet());
    }

    @Override
    public void read(
            List<TopicPartition> partitions, LongUnaryOperator start, Consumer<ConsumerRecord<byte[], byte[]>> each) {
        for (TopicPartition partition : partitions) {
            long[] end = {0};
            batches(partition, batch -> end[0] = batch.nextOffset());
            long first = start.applyAsLong(end[0]);
            batches(partition, batch -> {
                if (batch.nextOffset() > first && !batch.isControlBatch()) {
                    batch.ensureValid();
                    batch.forEach(record -> each.accept(new ConsumerRecord<>(
                            partition.topic(),
                            partition.partition(),
                            record.offset(),
                            Utils.toNullableArray(record.key()),
                            Utils.toNullableArray(record.value()))));
                }
            });
        }
    }

    private void batches(TopicPartition partition, Consumer<RecordBatch> each) {
        files(new File(folder, partition.toString()), ".log").sorted().forEach(file -> {
            try (FileRecords segment = FileRecords.open(file, false)) {
                segment.batches().forEach(each);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private static Stream<File> files(File parent, String ending) {
        return Stream.ofNullable(parent.listFiles((same, name) -> name.endsWith(ending)))
                .flatMap(Stream::of);
    }
}
