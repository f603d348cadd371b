using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Runtime;

/// <summary>An object that the class library holds as if it were a pointer to a native library's structure.</summary>
internal static class NativeHandle
{
    public static nint For(object target) => GCHandle.ToIntPtr(GCHandle.Alloc(target));

    public static T Target<T>(nint handle) => (T)GCHandle.FromIntPtr(handle).Target!;

    public static void Free(nint handle)
    {
        if (handle != 0)
            GCHandle.FromIntPtr(handle).Free();
    }
}
