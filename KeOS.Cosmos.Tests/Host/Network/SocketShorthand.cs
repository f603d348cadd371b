using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

internal static class SocketShorthand
{
    public static byte[] At(this IpAddress address, ushort port)
    {
        byte[] bytes = new byte[SocketFile.LongestAddress];
        return bytes[..SocketAddress.Write(bytes, SocketAddress.V6, new Endpoint(address, port))];
    }

    public static Result<int> Put(this SocketFile socket, ReadOnlySpan<byte> bytes, byte[]? destination = null)
    {
        var source = new IoSource(bytes);
        var message = new SocketMessage(MessageFlags.DontWait, destination);
        return socket.Send(ref source, ref message);
    }

    public static byte[] Take(this SocketFile socket)
    {
        byte[] bytes = new byte[ushort.MaxValue];
        return bytes[..socket.Read(bytes).Value];
    }

    public static bool Has(this SocketFile socket, PollEvents events) => (socket.Poll() & events) != 0;

    public static void Set(this SocketFile socket, int level, int name, int value) =>
        socket.SetOption(level, name, BitConverter.GetBytes(value)).Expect();
}
