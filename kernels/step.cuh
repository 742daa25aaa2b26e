// The three kernels of a step, for any model. A model's .cu file includes record.cuh, defines
// `Model`, and then includes this file:
//
//   struct Model {
//       static constexpr int ENDS;  // 1 if nodes grow at the front only, else 2
//       struct Tables;              // the instance, as the host packs it
//       // The child's bound. With ENDS == 1, any value from `limit` up will do for a cut child.
//       static Value bound_child(const Tables&, const Node& parent, int job, int end, Value limit);
//       // Changes the state in a copy of the parent into the child's state.
//       static void append_job(const Tables&, Node& node, int job, int end);
//   };
//
// One thread runs either function for one child. Of a Node they may use all but the order.
#pragma once

static_assert(sizeof(Model::Tables) == TABLE_BYTES, "the host packs the tables differently");

#include "bound.cuh"
#include "scan.cuh"
#include "write.cuh"
