/** The spec's columns and parameter names, and the tables of plans and households. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.tariffs.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
