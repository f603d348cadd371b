using System.Net;
using System.Net.Sockets;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>The desktop's name servers cannot be chosen by a test, so this is not a topic.</summary>
internal static class NameCommands
{
    private const int NoSuchName = 3;

    [ShellCommand("resolve", "NAME", "Asks a name server of its own, which knows the IPv4 address of known.test")]
    public static int Resolve(CommandContext context)
    {
        File.Delete("/etc/resolv.conf");
        File.WriteAllText("/etc/resolv.conf", "nameserver 127.0.0.53\n");
        using var server = new UdpClient(IPEndPoint.Parse("127.0.0.53:53"));
        _ = Serve(server);
        try
        {
            context.WriteLine(string.Join<IPAddress>(' ', Dns.GetHostAddresses(context.Operands[0])));
            context.WriteLine(string.Join<IPAddress>(' ', Dns.GetHostAddressesAsync(context.Operands[0]).Result));
        }
        catch (SocketException failure)
        {
            context.WriteLine($"{failure.SocketErrorCode}");
        }

        return 0;
    }

    /// <summary>RFC 1035, 4.1. It ends when the socket is closed.</summary>
    private static async Task Serve(UdpClient server)
    {
        while (true)
        {
            UdpReceiveResult asked = await server.ReceiveAsync();
            byte[] reply = asked.Buffer;
            bool isKnown = reply.AsSpan(12).StartsWith("\u0005known\u0004test\0"u8);
            (reply[2], reply[3]) = (0x81, (byte)(isKnown ? 0 : NoSuchName));
            if (isKnown && reply is [.., 0, 1, 0, 1])
            {
                reply[7] = 1;
                reply = [.. reply, 0xC0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, 192, 0, 2, 7];
            }

            await server.SendAsync(reply, asked.RemoteEndPoint);
        }
    }
}
