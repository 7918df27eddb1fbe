package dev.marketloop.cluster;

import akka.actor.ExtendedActorSystem;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.javadsl.Adapter;
import akka.serialization.SerializerWithStringManifest;
import dev.marketloop.observe.NodeLoad;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;

/** Writes the messages field by field. Orders and reports cross the network for every market, so they are kept small. */
public final class MessageCodec extends SerializerWithStringManifest {
    private final ExtendedActorSystem system;
    private final NodeLoad load;

    public MessageCodec(ExtendedActorSystem system) {
        this.system = system;
        load = system.settings().setup().get(Node.Counting.class).orElseThrow().load;
    }

    @Override
    public int identifier() {
        return 0x6d6c01;
    }

    @Override
    public String manifest(Object message) {
        return message.getClass().getSimpleName();
    }

    @Override
    public byte[] toBinary(Object message) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            for (Object field : fields((Message) message)) {
                write(out, field);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        load.messagesSent.incrementAndGet();
        load.bytesSent.addAndGet(bytes.size());
        return bytes.toByteArray();
    }

    @Override
    public Object fromBinary(byte[] bytes, String manifest) throws NotSerializableException {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        return switch (manifest) {
            case "Play" -> new Message.Play(text(in), actor(in), in.getInt(), in.getInt(), in.getInt(), in.get() != 0);
            case "Call" -> new Message.Call(text(in), actor(in), in.getLong(), bytes(in));
            case "Played" -> new Message.Played(numbers(in), numbers(in));
            case "GameFailed" -> new Message.GameFailed(in.getInt(), in.getInt(), text(in));
            case "StatusReport" -> new Message.StatusReport(text(in), text(in), in.get() != 0);
            case "Unfit" -> new Message.Unfit(text(in));
            case "Answer" -> new Message.Answer(text(in), in.getLong(), Message.Outcome.valueOf(text(in)), bytes(in));
            case "Fetch" -> new Message.Fetch(text(in), in.getInt(), actor(in));
            case "Piece" -> new Message.Piece(in.getInt(), bytes(in));
            default -> throw new NotSerializableException(manifest);
        };
    }

    private static List<Object> fields(Message message) {
        if (message instanceof Message.Play m) {
            return List.of(m.entity(), m.coordinator(), m.logged(), m.upTo(), m.intervened(), m.probe());
        } else if (message instanceof Message.Played m) {
            return List.of(m.markets(), m.ticks());
        } else if (message instanceof Message.Call m) {
            return List.of(m.entity(), m.coordinator(), m.number(), m.question());
        } else if (message instanceof Message.Answer m) {
            return List.of(m.entity(), m.number(), m.outcome(), m.body());
        } else if (message instanceof Message.StatusReport m) {
            return List.of(m.entity(), m.doing(), m.troubled());
        } else if (message instanceof Message.GameFailed m) {
            return List.of(m.market(), m.tick(), m.why());
        } else if (message instanceof Message.Unfit m) {
            return List.of(m.why());
        } else if (message instanceof Message.Fetch m) {
            return List.of(m.document(), m.piece(), m.replyTo());
        }
        Message.Piece piece = (Message.Piece) message;
        return List.of(piece.pieces(), piece.bytes());
    }

    private void write(DataOutputStream out, Object field) throws IOException {
        if (field instanceof Integer number) {
            out.writeInt(number);
        } else if (field instanceof Long number) {
            out.writeLong(number);
        } else if (field instanceof Boolean flag) {
            out.writeBoolean(flag);
        } else if (field instanceof byte[] bytes) {
            out.writeInt(bytes.length);
            out.write(bytes);
        } else if (field instanceof int[] numbers) {
            ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES * numbers.length);
            bytes.asIntBuffer().put(numbers);
            write(out, bytes.array());
        } else if (field instanceof ActorRef<?> actor) {
            write(out, resolver().toSerializationFormat(actor));
        } else {
            write(out, field.toString().getBytes(StandardCharsets.UTF_8));
        }
    }

    private static byte[] bytes(ByteBuffer in) {
        int length = in.getInt();
        Objects.checkFromIndexSize(in.position(), length, in.limit());
        byte[] bytes = new byte[length];
        in.get(bytes);
        return bytes;
    }

    private static int[] numbers(ByteBuffer in) {
        IntBuffer all = ByteBuffer.wrap(bytes(in)).asIntBuffer();
        int[] numbers = new int[all.remaining()];
        all.get(numbers);
        return numbers;
    }

    private static String text(ByteBuffer in) {
        return new String(bytes(in), StandardCharsets.UTF_8);
    }

    private ActorRef<Message> actor(ByteBuffer in) {
        return resolver().resolveActorRef(text(in));
    }

    private ActorRefResolver resolver() {
        return ActorRefResolver.get(Adapter.toTyped(system));
    }
}
