package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.io.StringWriter;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeId;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Writes settings as YAML, for people to read and edit. */
public final class YamlWriter {
    private YamlWriter() {}

    /** A setting as YAML that reads back the same, without the keys that have no value. */
    public static String write(Setting setting) {
        DumperOptions options = new DumperOptions();
        options.setWidth(120);
        StringWriter text = new StringWriter();
        new Yaml(options).serialize(node(setting), text);
        return text.toString();
    }

    private static Node node(Setting setting) {
        if (!setting.isMap() && !setting.isList()) {
            return setting.given()
                    ? scalar(setting.text())
                    : new ScalarNode(Tag.NULL, "null", null, null, DumperOptions.ScalarStyle.PLAIN);
        }
        boolean brief = !setting.path().isEmpty() && Json.line(setting).length() <= 60;
        DumperOptions.FlowStyle style = brief ? DumperOptions.FlowStyle.FLOW : DumperOptions.FlowStyle.BLOCK;
        if (setting.isList()) {
            return new SequenceNode(
                    Tag.SEQ, setting.items().stream().map(YamlWriter::node).toList(), style);
        }
        // An estimator's name is a key that may have no value, and so is a role that is turned off.
        boolean keepsNulls = setting.entries().size() == 1 || setting.path().equals("columns");
        return new MappingNode(
                Tag.MAP,
                setting.entries().entrySet().stream()
                        .filter(entry -> keepsNulls || entry.getValue().given())
                        .map(entry -> new NodeTuple(scalar(entry.getKey()), node(entry.getValue())))
                        .toList(),
                style);
    }

    private static Node scalar(String text) {
        Tag implied = new org.yaml.snakeyaml.resolver.Resolver().resolve(NodeId.scalar, text, true);
        return new ScalarNode(
                implied.equals(Tag.NULL) || implied.equals(Tag.MERGE) ? Tag.STR : implied,
                text,
                null,
                null,
                YamlText.CURLY.matcher(text).matches()
                                || !Spelling.printable(text).equals(text)
                        ? DumperOptions.ScalarStyle.DOUBLE_QUOTED
                        : DumperOptions.ScalarStyle.PLAIN);
    }
}
