/* ForCES tables (RFC 5810 §7.1.8) to columns and back, with the checks of bindings/codec/tables.ts in the same order.
   The rows lie at `input`, and the column of a field at offset N lies N * count octets into `output`. `spare` holds in
   turn an inner array, the fields, a field's ranges, and the indices while they are sorted. */

#include "codec.h"

enum { INDEX = 4, MAX_ROW = 65536, MAX_FIELDS = 2 * PIECE / RW_FIELD_SIZE - 1, MAX_RANGES = 2 * PIECE / RW_RANGE_SIZE };
enum { FULLDATA = 0x0112, TLV_HEADER = 4 };

/* A table in linear memory. */
typedef struct {
  rw_codec *codec;
  const rw_layout *layout;
  u32 count;
  size_t *where;
} Job;

/* The module takes an integer range of a narrower type as doubles, and trusts that the type holds both ends. */
static bool is_range(const rw_field *field, rw_range range) {
  u32 spare = 64 - 8 * field->size;
  if (field->kind == RW_FLOAT) return range.min.f <= range.max.f;
  if (field->kind == RW_UNSIGNED) return range.min.u <= range.max.u && range.max.u <= UINT64_MAX >> spare;
  return range.min.i <= range.max.i && range.min.i >= -1 - (INT64_MAX >> spare) && range.max.i <= INT64_MAX >> spare;
}

static bool is_field(const rw_field *field) {
  u32 size = field->size;
  if (field->kind == RW_BYTES) return size > 0 && field->range_count == 0;
  bool is_integer = field->kind == RW_UNSIGNED || field->kind == RW_SIGNED;
  if (!((is_integer && (size == 1 || size == 2)) || ((is_integer || field->kind == RW_FLOAT) && (size == 4 || size == 8)))) {
    return false;
  }
  if (field->range_count > (field->ranges ? MAX_RANGES : 0)) return false;
  for (size_t index = 0; index < field->range_count; index++) {
    if (!is_range(field, field->ranges[index])) return false;
  }
  return true;
}

/* The module trusts these numbers, so a layout must not lead it outside the rows. */
static bool is_layout(const rw_layout *layout) {
  if (!layout || layout->row_size < INDEX || layout->row_size > MAX_ROW) return false;
  if (layout->field_count > (layout->fields ? MAX_FIELDS : 0) || (layout->array_count > 0 && !layout->arrays)) return false;
  u64 end = INDEX;
  for (size_t index = 0; index < layout->field_count; index++) {
    const rw_field *field = &layout->fields[index];
    if (!is_field(field) || field->offset < end) return false;
    end = (u64)field->offset + field->size;
  }
  for (size_t index = 0; index < layout->array_count; index++) {
    rw_inner_array array = layout->arrays[index];
    if (array.offset < INDEX || array.step < INDEX || array.offset + (u64)array.length * array.step > layout->row_size) {
      return false;
    }
  }
  return end <= layout->row_size;
}

static bool has_arrays(const rw_layout *layout, const rw_table *table) {
  if (!table->indices || (layout->field_count > 0 && !table->columns)) return false;
  for (size_t index = 0; index < layout->field_count; index++) {
    if (!table->columns[index]) return false;
  }
  return true;
}

static rw_status check_count(const Job *job) {
  u32 most = job->layout->max_rows, count = job->count;
  if (job->layout->fixed ? count == most : most == 0 || count <= most) return RW_OK;
  size_t offset = (count < most ? count : most) * job->layout->row_size;
  return fault_at(count > most ? RW_FAULT_TABLE_TOO_LONG : RW_FAULT_TABLE_LENGTH, offset, job->where);
}

/* The field at `index` of a row, where the row's own index is the first. */
static rw_field field_of(const rw_layout *layout, size_t index) {
  return index == 0 ? (rw_field){RW_UNSIGNED, 0, INDEX, NULL, 0} : layout->fields[index - 1];
}

static u32 column_of(const Job *job, rw_field field) { return job->codec->output + field.offset * job->count; }

static void describe_fields(const Job *job) {
  u8 *record = place(job->codec, job->codec->spare);
  for (size_t index = 0; index <= job->layout->field_count; index++, record += RW_FIELD_SIZE) {
    rw_field field = field_of(job->layout, index);
    put32(record + RW_FIELD_COLUMN, column_of(job, field));
    put32(record + RW_FIELD_OFFSET, field.offset);
    put32(record + RW_FIELD_LENGTH, field.size);
    put32(record + RW_FIELD_IS_NUMBER, field.kind != RW_BYTES);
  }
}

/* Copies the caller's arrays to their columns, or the other way. */
static void copy_columns(const Job *job, const rw_table *table, bool inwards) {
  for (size_t index = 0; index <= job->layout->field_count && job->count > 0; index++) {
    rw_field field = field_of(job->layout, index);
    void *array = index == 0 ? table->indices : table->columns[index - 1], *column = place(job->codec, column_of(job, field));
    u32 width = field.kind == RW_BYTES ? 1 : field.size;
    copy_numbers(inwards ? column : array, inwards ? array : column, job->count * field.size / width, width);
  }
}

static u64 bound_of(rw_field field, rw_number number) {
  if (field.kind == RW_FLOAT || field.size == 8) return number.u;
  return i64_reinterpret_f64((f64)number.i);
}

/* The first of `count` rows whose value the field does not allow, or a number that is not below `count`. */
static u32 find_out_of_range(const Job *job, rw_field field, u32 count) {
  rw_codec *codec = job->codec;
  if (field.range_count == 0) return count;
  u8 *record = place(codec, codec->spare);
  for (size_t index = 0; index < field.range_count; index++, record += RW_RANGE_SIZE) {
    put64(record + RW_RANGE_MIN, bound_of(field, field.ranges[index].min));
    put64(record + RW_RANGE_MAX, bound_of(field, field.ranges[index].max));
  }
  u32 type = field.size + (field.kind == RW_SIGNED) * RW_COLUMN_TYPE_SIGNED + (field.kind == RW_FLOAT) * RW_COLUMN_TYPE_FLOAT;
  return RW_WASM(findOutOfRange)(&codec->instance, column_of(job, field), count, type, codec->spare, (u32)field.range_count);
}

static void sift(u64 *heap, u32 parent, u32 count) {
  u64 item = heap[parent];
  for (u32 child; (child = 2 * parent + 1) < count; parent = child) {
    child += child + 1 < count && heap[child + 1] > heap[child];
    if (item >= heap[child]) break;
    heap[parent] = heap[child];
  }
  heap[parent] = item;
}

/* The first of `count` rows whose index an earlier one has, or `count`. A heap sort allocates nothing, and no choice
   of indices makes it slow. */
static u32 find_repeat(rw_codec *codec, u32 count) {
  if (count < 2 || RW_WASM(isRising)(&codec->instance, codec->output, count)) return count;
  u64 *heap = (void *)place(codec, codec->spare);
  for (u32 row = 0; row < count; row++) heap[row] = (u64)word_at(codec, codec->output + INDEX * row) << 32 | row;
  for (u32 parent = count / 2; parent-- > 0;) sift(heap, parent, count);
  u32 first = count;
  for (u32 left = count - 1; left > 0; left--) {
    u64 greatest = heap[0];
    heap[0] = heap[left];
    sift(heap, 0, left);
    if (heap[0] >> 32 == greatest >> 32 && (u32)greatest < first) first = (u32)greatest;
  }
  return first;
}

/* The first fault in the columns, in wire order. */
static rw_status check_columns(const Job *job) {
  const rw_layout *layout = job->layout;
  const rw_range indices = {{.u = 0}, {.u = layout->max_rows - 1}};
  rw_status status = RW_OK;
  u32 sound = job->count, offset = 0;
  for (size_t index = 0; index <= layout->field_count; index++) {
    rw_field field = field_of(layout, index);
    if (index == 0 && layout->fixed) field.ranges = &indices, field.range_count = 1;
    /* A later field matters only in an earlier row. */
    u32 row = find_out_of_range(job, field, sound);
    if (row >= sound) continue;
    sound = row;
    offset = row * layout->row_size + field.offset;
    status = index == 0 ? RW_FAULT_TABLE_INDEX_RANGE : RW_FAULT_TABLE_VALUE_RANGE;
  }
  u32 searched = sound + (status != RW_OK), repeat = find_repeat(job->codec, searched);
  if (repeat < searched) status = RW_FAULT_TABLE_INDEX_REPEATED, offset = repeat * layout->row_size;
  return unless_trapped(job->codec, status == RW_OK ? RW_OK : fault_at(status, offset, job->where));
}

/* Puts the elements of one inner array in the order of their indices. */
static rw_status sort_array(const Job *job, u32 start, rw_inner_array array) {
  u8 *elements = place(job->codec, job->codec->input + start);
  u8 *sent = place(job->codec, job->codec->spare), *seen = sent + MAX_ROW;
  memcpy(sent, elements, array.length * array.step);
  memset(seen, 0, array.length);
  for (u32 at = 0; at < array.length * array.step; at += array.step) {
    u32 index = read_big_endian(sent + at, INDEX);
    if (index >= array.length) return fault_at(RW_FAULT_TABLE_INDEX_RANGE, start + at, job->where);
    if (seen[index]++) return fault_at(RW_FAULT_TABLE_INDEX_REPEATED, start + at, job->where);
    memcpy(elements + index * array.step, sent + at, array.step);
  }
  return RW_OK;
}

/* Leaves the columns in linear memory, and their number of rows in the job. */
static rw_status read_rows(Job *job, const u8 *bytes, u32 length) {
  rw_codec *codec = job->codec;
  const rw_layout *layout = job->layout;
  job->count = length / layout->row_size;
  u32 end = job->count * layout->row_size;
  /* Some senders count up to 3 zeros of padding in a FULLDATA's length. */
  if (end < length && (length - end > 3 || read_big_endian(bytes + end, length - end) != 0)) {
    return fault_at(RW_FAULT_TABLE_LENGTH, end, job->where);
  }
  rw_status status = check_count(job);
  if (status != RW_OK) return status;
  copy_numbers(place(codec, codec->input), bytes, end, 1);
  for (u32 row = 0; row < end && layout->array_count > 0; row += layout->row_size) {
    for (size_t index = 0; index < layout->array_count; index++) {
      status = sort_array(job, row + layout->arrays[index].offset, layout->arrays[index]);
      if (status != RW_OK) return status;
    }
  }
  describe_fields(job);
  RW_WASM(unpackRows)(&codec->instance, codec->input, layout->row_size, job->count, codec->spare, (u32)layout->field_count + 1);
  return check_columns(job);
}

/* Whether the octets are a table that its sender wrapped in a second FULLDATA. This reading comes first. */
static bool read_wrapped(Job *job, const u8 *bytes, u32 length) {
  if (length < TLV_HEADER || read_big_endian(bytes, 2) != FULLDATA) return false;
  u32 inner = read_big_endian(bytes + 2, 2);
  if (inner < TLV_HEADER || inner > length || length > ((inner + 3) & -4u)) return false;
  Job trial = {job->codec, job->layout, 0, NULL};
  if (read_rows(&trial, bytes + TLV_HEADER, inner - TLV_HEADER) != RW_OK) return false;
  job->count = trial.count;
  return true;
}

rw_status rw_unpack_table(rw_codec *codec, const rw_layout *layout, const uint8_t *bytes, size_t length, rw_table *table,
                          size_t *where) {
  if (!codec || !table) return RW_ERROR_ARGUMENT;
  table->count = 0;
  if (!is_layout(layout) || length > (bytes ? PIECE : 0) || (table->room > 0 && !has_arrays(layout, table))) {
    return RW_ERROR_ARGUMENT;
  }
  Job job = {codec, layout, 0, where};
  rw_status status = read_wrapped(&job, bytes, (u32)length) ? RW_OK : read_rows(&job, bytes, (u32)length);
  if (status != RW_OK) return status;
  if (job.count > table->room) return RW_ERROR_ROOM;
  copy_columns(&job, table, false);
  table->count = job.count;
  return RW_OK;
}

/* The module leaves what lies between the fields undefined. It becomes zeros, and the indices of the inner arrays. */
static void fill_gaps(const rw_layout *layout, u8 *rows, u32 length) {
  for (size_t index = 0; index <= layout->field_count; index++) {
    rw_field field = field_of(layout, index);
    u32 start = field.offset + field.size, end = index < layout->field_count ? layout->fields[index].offset : layout->row_size;
    for (u32 row = 0; start < end && row < length; row += layout->row_size) memset(rows + row + start, 0, end - start);
  }
  for (size_t index = 0; index < layout->array_count; index++) {
    rw_inner_array array = layout->arrays[index];
    for (u32 start = array.offset; start < length; start += layout->row_size) {
      for (u32 element = 0; element < array.length; element++) write_big_endian(rows + start + element * array.step, INDEX, element);
    }
  }
}

rw_status rw_pack_table(rw_codec *codec, const rw_layout *layout, const rw_table *table, uint8_t *bytes, size_t room,
                        size_t *where) {
  if (!codec || !table || !is_layout(layout) || table->count > PIECE / layout->row_size) return RW_ERROR_ARGUMENT;
  if (table->count > 0 && (!bytes || !has_arrays(layout, table))) return RW_ERROR_ARGUMENT;
  Job job = {codec, layout, (u32)table->count, where};
  u32 length = job.count * layout->row_size;
  if (room < length) return RW_ERROR_ROOM;
  copy_columns(&job, table, true);
  rw_status status = check_count(&job);
  if (status == RW_OK) status = check_columns(&job);
  if (status != RW_OK) return status;
  describe_fields(&job);
  RW_WASM(packRows)(&codec->instance, codec->input, layout->row_size, job.count, codec->spare, (u32)layout->field_count + 1);
  fill_gaps(layout, place(codec, codec->input), length);
  copy_numbers(bytes, place(codec, codec->input), length, 1);
  /* The first row's index would be read as a FULLDATA's header. */
  return unless_trapped(codec, read_wrapped(&job, bytes, length) ? fault_at(RW_FAULT_TABLE_INDEX_RANGE, 0, where) : RW_OK);
}
