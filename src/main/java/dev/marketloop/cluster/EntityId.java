package dev.marketloop.cluster;

/**
 * A sharded entity's name. Its shard is named by all but the index.
 *
 * @param session the node that started the work. The entity stops when that node leaves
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

    /** The part of a name that the shards of one session and kind have in common. */
    static String familyOf(String shard) {
        return shardOf(shard);
    }

    @SuppressWarnings("EnumOrdinal") // The name as messages carry it. It is never stored, so its form may change.
    String name() {
        return session + "." + kind.ordinal() + "." + shard + "." + index;
    }
}
