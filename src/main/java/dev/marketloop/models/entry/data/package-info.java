/** The spec's equations, and the table of firms checked against them. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.entry.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
