/** Spreads markets and other work over Akka Cluster. Every message may be lost or repeated, so each is sent until it is answered. */
@NullMarked
package dev.marketloop.cluster;

import org.jspecify.annotations.NullMarked;
