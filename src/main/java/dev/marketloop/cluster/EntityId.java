package dev.marketloop.cluster;

/**
 * A sharded entity's name. Its shard is named by all but the index.
 *
 * @param session the node that started the work, whose end is the entity's too
 */
record EntityId(String session, Kind kind, int shard, int index) {
    /** Each kind's shards are spread evenly by themselves. */
    enum Kind {
        MARKET,
        ROWS,
        SLOT
    }

    static EntityId parse(String name) {
        String[] parts = name.split("\\.", -1);
        return new EntityId(
                parts[0],
                Kind.values()[Integer.parseInt(parts[1])],
                Integer.parseInt(parts[2]),
                Integer.parseInt(parts[3]));
    }

    static String shardOf(String name) {
        return name.substring(0, name.lastIndexOf('.'));
    }

    static String sessionOf(String shard) {
        return shard.substring(0, shard.indexOf('.'));
    }

    /** The shards of one session and kind share this. */
    static String familyOf(String shard) {
        return shardOf(shard);
    }

    @SuppressWarnings("EnumOrdinal") // It is in every message, and never stored.
    String name() {
        return session + "." + kind.ordinal() + "." + shard + "." + index;
    }
}
