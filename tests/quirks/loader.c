// A stand-in for libvulkan.so.1, which makes lavapipe behave in some respects like another adapter.
// It passes every call on to the real loader at the path LOADER, and changes a few, as the
// environment says:
//
//   QUIRK_CLEAR=1        integer clear values pass through f32, as on Direct3D 12
//   QUIRK_HALF=1         a filtered texel is rounded to a half, as Direct3D allows
//   QUIRK_REGROUP=1 or 2 sums are regrouped in one of two ways, as Metal's fast-math may do
//   QUIRK_QUERY_SETS=N   at most N query sets live at once, as on Metal
//   QUIRK_LOST=N         the device is lost at the Nth wait, as after a watchdog's reset
//   QUIRK_INSTANT=1      a target is drawn once, and later passes to it cost the device nothing
//   QUIRK_DISCRETE=1     the adapter says that it is a discrete GPU
//   QUIRK_SIDE=N         its textures have at most N texels a side, which keeps enlarging cheap
//   QUIRK_NO_EXECUTION=1 submissions complete, but nothing in them runs, as under Mesa's drm-shim
//   QUIRK_TRACE=1        prints each submission's render passes, and the last one's target
//
// It declares the first fields of the few structures that it reads, and so needs no Vulkan headers.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "spirv.h"

typedef void *Handle;
typedef void *(*Lookup)(Handle, const char *);

enum { DISCRETE_GPU = 2, RGBA32_UINT = 107, ERROR_DEVICE_LOST = -4, ERROR_UNKNOWN = -13 };

static int quirk(const char *name) {
    const char *value = getenv(name);
    return value ? atoi(value) : 0;
}

// What is known of a Vulkan object. lightlab uses a device from one thread at a time.
typedef struct {
    Handle key;
    uint32_t format;   // Of a render pass's first attachment.
    Handle first_view; // Of a framebuffer.
    int is_drawn;      // Of an image view.
} Object;

static Object *object(Handle key) {
    enum { SLOTS = 1 << 20 };
    static Object objects[SLOTS];
    size_t index = ((size_t)key >> 4) * 2654435761u % SLOTS;
    while (objects[index].key && objects[index].key != key) index = (index + 1) % SLOTS;
    objects[index].key = key;
    return &objects[index];
}

// Declares the real function as real_NAME, and begins the definition of its replacement.
#define HOOK(result, name, ...)               \
    static result (*real_##name)(__VA_ARGS__); \
    static result name(__VA_ARGS__)

// Render passes

typedef struct { uint32_t flags, format; } Attachment;
typedef struct { uint32_t type; void *next; uint32_t flags, count; Attachment *attachments; } PassInfo;
typedef struct { uint32_t type; void *next; uint32_t flags; Handle pass; uint32_t count; Handle *views; } FramebufferInfo;
typedef struct { uint32_t type; void *next; Handle pass, framebuffer; uint32_t x, y, width, height, count, *values; } BeginInfo;

static int is_skipping;
static struct { uint32_t passes, format, width, height; } recorded;

HOOK(int, CreateRenderPass, Handle device, PassInfo *info, void *allocator, Handle *pass) {
    int result = real_CreateRenderPass(device, info, allocator, pass);
    object(*pass)->format = info->count ? info->attachments[0].format : 0;
    return result;
}

HOOK(int, CreateFramebuffer, Handle device, FramebufferInfo *info, void *allocator, Handle *framebuffer) {
    int result = real_CreateFramebuffer(device, info, allocator, framebuffer);
    object(*framebuffer)->first_view = info->views[0];
    return result;
}

HOOK(void, DestroyImageView, Handle device, Handle view, void *allocator) {
    object(view)->is_drawn = 0;
    real_DestroyImageView(device, view, allocator);
}

HOOK(void, CmdBeginRenderPass, Handle commands, BeginInfo *info, uint32_t contents) {
    recorded.passes++;
    recorded.format = object(info->pass)->format;
    recorded.width = info->width;
    recorded.height = info->height;

    Object *view = object(object(info->framebuffer)->first_view);
    is_skipping = quirk("QUIRK_INSTANT") && view->is_drawn;
    view->is_drawn = 1;
    if (is_skipping) return;

    BeginInfo changed = *info;
    uint32_t values[64];
    if (quirk("QUIRK_CLEAR") && recorded.format == RGBA32_UINT) {
        memcpy(values, info->values, 4 * sizeof(uint32_t) * info->count);
        for (int channel = 0; channel < 4; channel++) values[channel] = (uint32_t)(float)values[channel];
        changed.values = values;
    }
    real_CmdBeginRenderPass(commands, &changed, contents);
}

HOOK(void, CmdDrawIndexed, Handle commands, uint32_t indices, uint32_t instances, uint32_t first, int offset, uint32_t first_instance) {
    if (!is_skipping) real_CmdDrawIndexed(commands, indices, instances, first, offset, first_instance);
}

HOOK(void, CmdEndRenderPass, Handle commands) {
    if (!is_skipping) real_CmdEndRenderPass(commands);
    is_skipping = 0;
}

// Shaders

typedef struct { uint32_t type; void *next; uint32_t flags; size_t bytes; uint32_t *words; } ModuleInfo;

HOOK(int, CreateShaderModule, Handle device, ModuleInfo *info, void *allocator, Handle *module) {
    Module edited = edit(info->words, info->bytes / 4, quirk("QUIRK_HALF"), quirk("QUIRK_REGROUP"));
    ModuleInfo changed = *info;
    changed.words = edited.words;
    changed.bytes = 4 * edited.count;
    int result = real_CreateShaderModule(device, &changed, allocator, module);
    free(edited.words);
    return result;
}

// Query sets

static int live_query_sets;

HOOK(int, CreateQueryPool, Handle device, void *info, void *allocator, Handle *pool) {
    int limit = quirk("QUIRK_QUERY_SETS");
    if (limit && live_query_sets >= limit) return ERROR_UNKNOWN;
    live_query_sets++;
    return real_CreateQueryPool(device, info, allocator, pool);
}

HOOK(void, DestroyQueryPool, Handle device, Handle pool, void *allocator) {
    live_query_sets--;
    real_DestroyQueryPool(device, pool, allocator);
}

// Submissions

typedef struct {
    uint32_t type; void *next;
    uint32_t wait_count; Handle *waits; uint32_t *wait_stages;
    uint32_t command_count; Handle *commands;
    uint32_t signal_count; Handle *signals;
} SubmitInfo;

// wgpu submits one batch at a time.
HOOK(int, QueueSubmit, Handle queue, uint32_t count, SubmitInfo *batch, Handle fence) {
    if (quirk("QUIRK_TRACE") && recorded.passes) {
        fprintf(stderr, "submit %u %u %u %u\n", recorded.passes, recorded.format, recorded.width, recorded.height);
    }
    recorded.passes = 0;
    if (count != 1 || !quirk("QUIRK_NO_EXECUTION")) return real_QueueSubmit(queue, count, batch, fence);
    SubmitInfo empty = *batch;
    empty.command_count = 0;
    return real_QueueSubmit(queue, 1, &empty, fence);
}

HOOK(int, WaitSemaphores, Handle device, void *info, uint64_t timeout) {
    static int waits;
    int result = real_WaitSemaphores(device, info, timeout), lost_at = quirk("QUIRK_LOST");
    return lost_at && ++waits >= lost_at ? ERROR_DEVICE_LOST : result;
}

// The adapter

typedef struct {
    uint32_t api_version, driver_version, vendor, device, device_type;
    char name[256], cache_uuid[16];
    _Alignas(uint64_t) uint32_t largest_1d;
    uint32_t largest_2d;
} Properties;

HOOK(void, GetPhysicalDeviceProperties, Handle adapter, Properties *properties) {
    real_GetPhysicalDeviceProperties(adapter, properties);
    if (quirk("QUIRK_DISCRETE")) properties->device_type = DISCRETE_GPU;
    if (quirk("QUIRK_SIDE")) properties->largest_2d = quirk("QUIRK_SIDE");
}

// Looking functions up

static void *hooked(const char *name, void *real);

HOOK(void *, GetDeviceProcAddr, Handle device, const char *name) {
    return hooked(name, real_GetDeviceProcAddr(device, name));
}

static void *hooked(const char *name, void *real) {
#define REPLACE(function)                        \
    if (real && !strcmp(name, "vk" #function)) { \
        *(void **)&real_##function = real;       \
        return (void *)function;                 \
    }
    REPLACE(CreateRenderPass) REPLACE(CreateFramebuffer) REPLACE(DestroyImageView)
    REPLACE(CmdBeginRenderPass) REPLACE(CmdDrawIndexed) REPLACE(CmdEndRenderPass)
    REPLACE(CreateShaderModule) REPLACE(CreateQueryPool) REPLACE(DestroyQueryPool)
    REPLACE(QueueSubmit) REPLACE(WaitSemaphores)
    REPLACE(GetPhysicalDeviceProperties) REPLACE(GetDeviceProcAddr)
    return real;
}

void *vkGetInstanceProcAddr(Handle instance, const char *name) {
    static Lookup lookup;
    if (!lookup) lookup = (Lookup)dlsym(dlopen(LOADER, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND), "vkGetInstanceProcAddr");
    return hooked(name, lookup(instance, name));
}
