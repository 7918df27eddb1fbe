/** Internal. Spreads markets and other work over Akka Cluster. Every message may be lost or repeated, so each is sent until it is answered. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.cluster;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
