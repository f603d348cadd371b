using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.LibrarySockets;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The library knows nothing of the layout of a <c>struct sockaddr</c>, and has it read and written here.
/// </summary>
internal static unsafe class AddressPlugs
{
    private const int Size4 = 16, Size6 = 28, UnixPathSize = 108;
    private const int PortOffset = 2, Address4Offset = 4, Address6Offset = 8, ScopeOffset = 24;
    private const int Address6Size = 16;

    [Plug("SystemNative_GetSocketAddressSizes")]
    private static int GetSizes(int* v4, int* v6, int* unix, int* longest)
    {
        (*v4, *v6, *unix, *longest) = (Size4, Size6, sizeof(ushort) + UnixPathSize, SocketFile.LongestAddress);
        return 0;
    }

    [Plug("SystemNative_GetDomainSocketSizes")]
    private static void GetUnixSizes(int* pathOffset, int* pathSize, int* size) =>
        (*pathOffset, *pathSize, *size) = (sizeof(ushort), UnixPathSize, sizeof(ushort) + UnixPathSize);

    [Plug("SystemNative_GetMaximumAddressSize")]
    private static int GetLongest() => SocketFile.LongestAddress;

    [Plug("SystemNative_GetAddressFamily")]
    private static int GetFamily(ushort* address, int length, int* family)
    {
        if (length < sizeof(ushort))
            return Report(KernelError.BadAddress);
        *family = FamilyToLibrary(*address);
        return 0;
    }

    [Plug("SystemNative_SetAddressFamily")]
    private static int SetFamily(ushort* address, int length, int family)
    {
        if (length < sizeof(ushort) || FamilyFromLibrary(family) < 0)
            return Report(length < sizeof(ushort) ? KernelError.BadAddress : KernelError.AddressFamilyNotSupported);
        *address = (ushort)FamilyFromLibrary(family);
        return 0;
    }

    [Plug("SystemNative_GetPort")]
    private static int GetPort(byte* address, int length, ushort* port)
    {
        if (length < Size4 || *address is not (V4 or V6))
            return Report(KernelError.AddressFamilyNotSupported);
        *port = BinaryPrimitives.ReverseEndianness(*(ushort*)(address + PortOffset));
        return 0;
    }

    [Plug("SystemNative_SetPort")]
    private static int SetPort(byte* address, int length, ushort port)
    {
        if (length < Size4 || *address is not (V4 or V6))
            return Report(KernelError.AddressFamilyNotSupported);
        *(ushort*)(address + PortOffset) = BinaryPrimitives.ReverseEndianness(port);
        return 0;
    }

    [Plug("SystemNative_GetIPv4Address")]
    private static int Get4(byte* address, int length, uint* value)
    {
        if (length < Size4 || *address != V4)
            return Report(KernelError.InvalidArgument);
        *value = *(uint*)(address + Address4Offset);
        return 0;
    }

    [Plug("SystemNative_SetIPv4Address")]
    private static int Set4(byte* address, int length, uint value)
    {
        if (length < Size4 || *address != V4)
            return Report(KernelError.InvalidArgument);
        *(uint*)(address + Address4Offset) = value;
        return 0;
    }

    [Plug("SystemNative_GetIPv6Address")]
    private static int Get6(byte* address, int length, byte* value, int valueLength, uint* scope)
    {
        if (length < Size6 || *address != V6 || valueLength < Address6Size)
            return Report(KernelError.InvalidArgument);
        Unsafe.CopyBlockUnaligned(value, address + Address6Offset, Address6Size);
        *scope = *(uint*)(address + ScopeOffset);
        return 0;
    }

    [Plug("SystemNative_SetIPv6Address")]
    private static int Set6(byte* address, int length, byte* value, int valueLength, uint scope)
    {
        if (length < Size6 || *address != V6 || valueLength < Address6Size)
            return Report(KernelError.InvalidArgument);
        Unsafe.CopyBlockUnaligned(address + Address6Offset, value, Address6Size);
        (*(uint*)(address + Address4Offset), *(uint*)(address + ScopeOffset)) = (0, scope);
        return 0;
    }
}
