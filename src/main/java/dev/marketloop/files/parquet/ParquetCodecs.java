package dev.marketloop.files.parquet;

import io.airlift.compress.Decompressor;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyCompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.airlift.compress.zstd.ZstdDecompressor;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;

/** Parquet's compression in pure Java. The library's own way to most codecs goes through Hadoop. */
final class ParquetCodecs implements CompressionCodecFactory {
    static final Set<CompressionCodecName> READABLE = Set.of(
            CompressionCodecName.UNCOMPRESSED,
            CompressionCodecName.SNAPPY,
            CompressionCodecName.GZIP,
            CompressionCodecName.ZSTD,
            CompressionCodecName.LZ4_RAW);

    /** Always Snappy, which every reader has. */
    @Override
    public BytesInputCompressor getCompressor(CompressionCodecName codec) {
        SnappyCompressor snappy = new SnappyCompressor();
        return new BytesInputCompressor() {
            @Override
            public BytesInput compress(BytesInput page) throws IOException {
                byte[] plain = bytes(page);
                byte[] packed = new byte[snappy.maxCompressedLength(plain.length)];
                return BytesInput.from(packed, 0, snappy.compress(plain, 0, plain.length, packed, 0, packed.length));
            }

            @Override
            public CompressionCodecName getCodecName() {
                return CompressionCodecName.SNAPPY;
            }

            @Override
            public void release() {}
        };
    }

    @Override
    public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
        return new BytesInputDecompressor() {
            @Override
            public BytesInput decompress(BytesInput page, int size) throws IOException {
                return codec == CompressionCodecName.UNCOMPRESSED
                        ? page
                        : BytesInput.from(unpack(codec, bytes(page), size));
            }

            @Override
            public void decompress(ByteBuffer page, int packedSize, ByteBuffer output, int size) throws IOException {
                byte[] packed = new byte[packedSize];
                page.get(packed);
                output.put(bytes(decompress(BytesInput.from(packed), size)));
            }

            @Override
            public void release() {}
        };
    }

    @Override
    public void release() {}

    private static byte[] unpack(CompressionCodecName codec, byte[] packed, int size) throws IOException {
        if (size > Runtime.getRuntime().maxMemory() / 4) {
            throw new IOException("one page unpacks to over a quarter of the heap");
        }
        byte[] plain = new byte[size];
        int length;
        if (codec == CompressionCodecName.GZIP) {
            try (InputStream gzip = new GZIPInputStream(new ByteArrayInputStream(packed))) {
                length = gzip.readNBytes(plain, 0, size);
            }
        } else {
            Decompressor decompressor = switch (codec) {
                case SNAPPY -> new SnappyDecompressor();
                case ZSTD -> new ZstdDecompressor();
                case LZ4_RAW -> new Lz4Decompressor();
                default -> throw new IOException("it is compressed with " + codec);
            };
            length = size == 0 ? 0 : decompressor.decompress(packed, 0, packed.length, plain, 0, size);
        }
        if (length != size) {
            throw new IOException("a page is cut short");
        }
        return plain;
    }

    private static byte[] bytes(BytesInput input) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        input.writeAllTo(bytes);
        return bytes.toByteArray();
    }
}
