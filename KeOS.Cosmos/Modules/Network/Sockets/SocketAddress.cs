using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Network;

/// <summary>Linux's <c>struct sockaddr_in</c> and <c>struct sockaddr_in6</c>.</summary>
internal static class SocketAddress
{
    public const int Unspecified = 0, V4 = 2, V6 = 10;

    private const int Size4 = 16, Size6 = 28;
    private const int PortOffset = 2, Address4Offset = 4, Address6Offset = 8, ScopeOffset = 24;

    public static int FamilyOf(IpAddress address) => address.IsV4 ? V4 : V6;

    public static bool IsUnspecified(ReadOnlySpan<byte> address) => address is [Unspecified, 0, ..];

    /// <summary>The scope is the index of the interface that a link-local address lies on, or zero.</summary>
    public static Result<Endpoint> Read(ReadOnlySpan<byte> address, int family, out int scope)
    {
        scope = 0;
        if (address.Length < (family == V4 ? Size4 : ScopeOffset))
            return KernelError.InvalidArgument;
        if (MemoryMarshal.Read<ushort>(address) != family)
            return KernelError.AddressFamilyNotSupported;
        if (family == V4)
            return new Endpoint(IpAddress.Read4(address[Address4Offset..]), address.Get16(PortOffset));

        var ip = IpAddress.Read6(address[Address6Offset..]);
        if (ip.IsLinkLocal && address.Length >= Size6)
            scope = MemoryMarshal.Read<int>(address[ScopeOffset..]);
        return new Endpoint(ip, address.Get16(PortOffset));
    }

    /// <summary>Returns the length.</summary>
    public static int Write(Span<byte> address, int family, Endpoint endpoint, int scope = 0)
    {
        address = address[..(family == V4 ? Size4 : Size6)];
        address.Clear();
        address[0] = (byte)family;
        address.Put16(PortOffset, endpoint.Port);
        if (family == V4)
            address.Put32(Address4Offset, (uint)endpoint.Address.Low);
        else
            endpoint.Address.Write6(address[Address6Offset..]);
        if (endpoint.Address.IsLinkLocal)
            MemoryMarshal.Write(address[ScopeOffset..], scope);
        return address.Length;
    }
}
