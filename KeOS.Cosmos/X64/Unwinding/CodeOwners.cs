using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>Tells the user's code from the rest, by the names in the symbol table. It allocates nothing.</summary>
internal static unsafe class CodeOwners
{
    public static CodeOwner Of(ulong address)
    {
        ReadOnlySpan<byte> symbols = Multiboot.Module("symbols"u8);
        if (!SymbolTable.TryFind(symbols, address, out ReadOnlySpan<byte> method, out ReadOnlySpan<byte> file, out _))
            return CodeOwner.Kernel;
        if (method.StartsWith("System."u8) || method.StartsWith("Internal."u8) || method.StartsWith("Interop."u8)
            || method.StartsWith("Microsoft.Win32."u8))
            return CodeOwner.ClassLibrary;
        if (method.StartsWith("KeOS.Cosmos.Runtime.Allocator."u8)
            || method.StartsWith("KeOS.Cosmos.Runtime.HeapShortage."u8))
            return CodeOwner.Allocator;
        bool isStock = method.StartsWith("KeOS.Cosmos."u8) && !method.StartsWith("KeOS.Cosmos.Tests."u8);
        return isStock || !file.EndsWith(".cs"u8) ? CodeOwner.Kernel : CodeOwner.User;
    }

    /// <summary>For the allocator: whether the user's code is asking, itself or through the library.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static bool IsUserAllocating()
    {
        Frame frame = default;
        Instructions.CaptureFrame(&frame);
        while (Unwinder.TryStep(ref frame))
        {
            if (Of(frame.Site) is (CodeOwner.Kernel or CodeOwner.User) and var owner)
                return owner == CodeOwner.User;
        }

        return false;
    }
}
