using System.Net;
using System.Net.Sockets;
using System.Text;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>Everything stays on the loopback interface, and no name is looked up that /etc/hosts lacks.</summary>
internal static class SocketsTopic
{
    public static void Run()
    {
        Show(Dns.GetHostAddresses("localhost", AddressFamily.InterNetwork).Distinct());
        Blocking();
        Streams().Wait();
        Datagrams().Wait();
    }

    private static void Blocking()
    {
        using var listener = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        using var client = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, ReceiveTimeout = 20 };
        using var refused = new Socket(SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Show(ErrorOf(() => refused.Connect(listener.LocalEndPoint!)));
        listener.Listen();
        client.Connect(listener.LocalEndPoint!);
        using Socket server = listener.Accept();
        Show((client.DualMode, client.NoDelay, ((IPEndPoint)client.RemoteEndPoint!).Address));
        Show(ErrorOf(() => client.Receive(new byte[1])));

        client.Send([new ArraySegment<byte>([1, 2]), new ArraySegment<byte>([3, 4, 5])]);
        Show((server.Poll(-1, SelectMode.SelectRead), server.Available));
        byte[] first = new byte[3], second = new byte[3];
        Show((server.Receive([first, second]), Convert.ToHexString([.. first, .. second])));
        server.LingerState = new LingerOption(true, 0);
        server.Close();
        client.ReceiveTimeout = 0;
        Show(ErrorOf(() => client.Receive(first)));
    }

    private static async Task Streams()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var client = new TcpClient(AddressFamily.InterNetwork);
        Task<TcpClient> accepting = listener.AcceptTcpClientAsync();
        await client.ConnectAsync("localhost", ((IPEndPoint)listener.LocalEndpoint).Port);
        using TcpClient server = await accepting;

        byte[] sent = new byte[1_000_000], received = new byte[sent.Length];
        new Random(1).NextBytes(sent);
        Task echoing = server.GetStream().CopyToAsync(server.GetStream());
        await Task.WhenAll(
            client.GetStream().WriteAsync(sent).AsTask(), client.GetStream().ReadExactlyAsync(received).AsTask());
        Show(sent.SequenceEqual(received));

        using var impatient = new CancellationTokenSource(10);
        ShowFailure(() => client.GetStream().ReadAsync(received, impatient.Token).AsTask().GetAwaiter().GetResult());
        client.Client.Shutdown(SocketShutdown.Send);
        await echoing;
    }

    private static async Task Datagrams()
    {
        using var server = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var client = new UdpClient();
        Task<UdpReceiveResult> arriving = server.ReceiveAsync();
        await client.SendAsync("ping"u8.ToArray(), (IPEndPoint)server.Client.LocalEndPoint!);
        UdpReceiveResult question = await arriving;
        Show((Encoding.ASCII.GetString(question.Buffer), question.RemoteEndPoint.Address));

        Task<SocketReceiveMessageFromResult> answer =
            client.Client.ReceiveMessageFromAsync(new byte[2], new IPEndPoint(IPAddress.Any, 0));
        await server.SendAsync("pong"u8.ToArray(), question.RemoteEndPoint);
        SocketReceiveMessageFromResult result = await answer;
        Show((result.ReceivedBytes, result.SocketFlags, result.PacketInformation.Address));
    }

    private static SocketError ErrorOf(Action action)
    {
        try
        {
            action();
            return SocketError.Success;
        }
        catch (SocketException failure)
        {
            return failure.SocketErrorCode;
        }
    }
}
