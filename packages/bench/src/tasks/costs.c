// For the costs of a call into a kernel, and of its malloc.

#include <stddef.h>

void *malloc(size_t);

void empty(const void *first, const void *second) {}

struct node {
  struct node *left, *right;
  int value;
};

static char *top;

static inline void *bump(size_t size) {
  void *start = top;
  top += (size + 15) & ~15;
  return start;
}

// Defines a function that builds a search tree of the numbers from `from` up to `to`.
#define TREE(name, allocate)                       \
  static struct node *name(int from, int to) {     \
    if (from == to) return 0;                      \
    struct node *node = allocate(sizeof *node);    \
    node->value = from + (to - from) / 2;          \
    node->left = name(from, node->value);          \
    node->right = name(node->value + 1, to);       \
    return node;                                   \
  }

TREE(from_malloc, malloc)
TREE(from_bump, bump)

static int largest(const struct node *node) { return node->right ? largest(node->right) : node->value; }

int tree_by_malloc(int count) { return largest(from_malloc(0, count)); }

int tree_by_bump(char *room, int count) {
  top = room;
  return largest(from_bump(0, count));
}
