package dev.marketloop.files.parquet;

import dev.marketloop.files.format.TypedColumn;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.apache.parquet.bytes.ByteBufferInputStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.ValuesType;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.column.values.rle.RunLengthBitPackingHybridDecoder;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;

/**
 * Copies one column of a row group, a page at a time. The library's own reader goes cell by cell, and looks for levels in the
 * pages of a required column, where R's nanoparquet writes none.
 */
final class ColumnPages {
    private final ColumnDescriptor descriptor;
    private final PandasMetadata pandas;
    private final TypedColumn column;
    private final TypedColumn dictionary = new TypedColumn(false);

    /** For each entry of the dictionary, the row that first used it plus one, or 0. */
    private int[] firstUse = {};

    private interface Step {
        void run() throws IOException;
    }

    ColumnPages(ColumnDescriptor descriptor, PandasMetadata pandas, TypedColumn column) {
        this.descriptor = descriptor;
        this.pandas = pandas;
        this.column = column;
    }

    void copy(PageReader pages, long rows) throws IOException {
        DictionaryPage entries = pages.readDictionaryPage();
        if (entries != null) {
            Runnable next = converter(
                    Encoding.PLAIN,
                    entries.getDictionarySize(),
                    entries.getBytes().toInputStream(),
                    dictionary);
            IntStream.range(0, entries.getDictionarySize()).forEach(entry -> next.run());
            firstUse = new int[dictionary.size()];
        }
        for (long left = rows; left > 0; ) {
            DataPage page = pages.readPage();
            if (page == null || page.getValueCount() > left || page.getValueCount() < 0) {
                throw new IOException("a column has another length than its table");
            }
            left -= page.getValueCount();
            copy(page);
        }
    }

    private void copy(DataPage page) throws IOException {
        int count = page.getValueCount();
        BitSet missing = new BitSet();
        boolean optional = descriptor.getMaxDefinitionLevel() > 0;
        if (page instanceof DataPageV1 first) {
            ByteBufferInputStream bytes = first.getBytes().toInputStream();
            if (optional) {
                ValuesReader levels = first.getDlEncoding().getValuesReader(descriptor, ValuesType.DEFINITION_LEVEL);
                levels.initFromPage(count, bytes);
                for (int row = 0; row < count; row++) {
                    if (levels.readInteger() == 0) {
                        missing.set(row);
                    }
                }
            }
            copy(first.getValueEncoding(), count, missing, bytes);
        } else if (page instanceof DataPageV2 second) {
            var levels = new RunLengthBitPackingHybridDecoder(
                    1, second.getDefinitionLevels().toInputStream());
            for (int row = 0; optional && row < count; row++) {
                missing.set(row, levels.readInt() == 0);
            }
            copy(second.getDataEncoding(), count, missing, second.getData().toInputStream());
        }
    }

    private void copy(Encoding encoding, int count, BitSet missing, ByteBufferInputStream bytes) throws IOException {
        if (missing.isEmpty() && encoding == Encoding.PLAIN && copiedWhole(count, bytes)) {
            return;
        }
        Step next = missing.cardinality() == count
                ? () -> {}
                : encoding.usesDictionary() ? lookUp(bytes) : converter(encoding, count, bytes, column)::run;
        for (int row = 0; row < count; row++) {
            if (missing.get(row)) {
                column.add(Double.NaN);
            } else {
                next.run();
            }
        }
    }

    /** Plain numbers are most of a large table. It gives false for any other type. */
    private boolean copiedWhole(int count, ByteBufferInputStream bytes) throws IOException {
        PrimitiveType type = descriptor.getPrimitiveType();
        boolean plain = pandas.timeType(type.getName()).isEmpty()
                && (type.getLogicalTypeAnnotation() == null
                        || (type.getLogicalTypeAnnotation()
                                        instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole
                                && whole.isSigned()));
        if (!plain) {
            return false;
        }
        switch (type.getPrimitiveTypeName()) {
            case DOUBLE -> column.addAll(numbers(bytes, count, Double.BYTES).asDoubleBuffer());
            case INT32 -> {
                ByteBuffer numbers = numbers(bytes, count, Integer.BYTES);
                for (int row = 0; row < count; row++) {
                    column.add((double) numbers.getInt());
                }
            }
            case INT64 -> {
                ByteBuffer numbers = numbers(bytes, count, Long.BYTES);
                for (int row = 0; row < count; row++) {
                    column.addWhole(numbers.getLong());
                }
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    private static ByteBuffer numbers(ByteBufferInputStream bytes, int count, int width) throws IOException {
        return bytes.slice(Math.multiplyExact(count, width)).order(ByteOrder.LITTLE_ENDIAN);
    }

    private Step lookUp(ByteBufferInputStream bytes) throws IOException {
        var entries = new RunLengthBitPackingHybridDecoder(bytes.read(), bytes);
        return () -> {
            int entry = entries.readInt();
            if (firstUse[entry] > 0) {
                column.add(column, firstUse[entry] - 1);
            } else {
                column.add(dictionary, entry);
                firstUse[entry] = column.size();
            }
        };
    }

    private Runnable converter(Encoding encoding, int count, ByteBufferInputStream bytes, TypedColumn into)
            throws IOException {
        ValuesReader values = encoding.getValuesReader(descriptor, ValuesType.VALUES);
        values.initFromPage(count, bytes);
        return ParquetValues.converter(descriptor.getPrimitiveType(), values, pandas, into);
    }
}
