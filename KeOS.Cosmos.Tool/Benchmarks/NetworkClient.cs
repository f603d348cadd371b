using System.Net;
using System.Net.Sockets;
using System.Text;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>
/// The host's side of the workloads of userprogs/bench/card.c. It reaches the guest by forwarded ports.
/// </summary>
internal sealed class NetworkClient
{
    private const int ChunkSize = 64 << 10;
    private const int Clients = 4;
    private const int PatienceMilliseconds = 120_000;

    private readonly Forward _control = Forward.FromAnyPort(5001);
    private readonly Forward _web = Forward.FromAnyPort(80);
    private readonly Forward _redis = Forward.FromAnyPort(6379);

    public static IReadOnlyList<string> Workloads { get; } =
        ["tcp-in", "tcp-out", "tcp-round-trip", "tcp-connect", "nginx", "redis"];

    public GuestNetwork Network => new() { Forwards = [_control, _web, _redis] };

    /// <summary>The guest says how much work there is, and the host says when all of it has come out right.</summary>
    public void Drive(string workload)
    {
        using NetworkStream guest = Connect(_control);
        byte[] chunk = new byte[ChunkSize];
        guest.ReadExactly(chunk, 0, sizeof(int));
        int count = BitConverter.ToInt32(chunk);
        byte[] pattern = [.. Enumerable.Range(0, ChunkSize).Select(index => (byte)(index % 251))];
        byte[] small = pattern[..64];
        switch (workload)
        {
            case "tcp-in": Repeat(count, () => guest.Write(pattern)); break;
            case "tcp-out": Repeat(count, () => Exchange(guest, [], pattern, chunk)); break;
            case "tcp-round-trip": Repeat(count, () => Exchange(guest, small, small, chunk)); break;
            case "tcp-connect": Repeat(count, () => EchoOnce(chunk)); break;
            case "nginx": InParallel(_web, count, FetchPage); break;
            default: InParallel(_redis, count, StoreAndLoad); break;
        }

        guest.WriteByte(0);
    }

    private static void Repeat(int count, Action work)
    {
        for (; count > 0; count--)
            work();
    }

    private static NetworkStream Connect(Forward port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveTimeout = PatienceMilliseconds,
            SendTimeout = PatienceMilliseconds,
        };
        socket.Connect(IPAddress.Loopback, port.HostPort);
        return new NetworkStream(socket, ownsSocket: true);
    }

    private static void Exchange(
        NetworkStream guest, ReadOnlySpan<byte> question, ReadOnlySpan<byte> answer, byte[] room)
    {
        guest.Write(question);
        guest.ReadExactly(room, 0, answer.Length);
        if (!room.AsSpan().StartsWith(answer))
            throw new UserException("The guest's answer was wrong.");
    }

    // QEMU lets only one connection wait to be accepted, so each is used once before the next is made.
    private static void InParallel(Forward port, int count, Action<NetworkStream, byte[]> request)
    {
        List<Task> clients = [];
        for (int client = 0; client < Clients; client++)
        {
            (NetworkStream guest, byte[] room) = (Connect(port), new byte[ChunkSize]);
            request(guest, room);
            clients.Add(Task.Factory.StartNew(
                () =>
                {
                    using (guest)
                        Repeat(count / Clients, () => request(guest, room));
                },
                TaskCreationOptions.LongRunning));
        }

        Task.WaitAll(clients);
    }

    // The page is nginx's own configuration, whose last line is the only one that starts with a brace.
    private static void FetchPage(NetworkStream guest, byte[] room)
    {
        guest.Write("GET /nginx.conf HTTP/1.1\r\nHost: guest\r\n\r\n"u8);
        int length = 0;
        while (!room.AsSpan(0, length).EndsWith("\n}\n"u8))
        {
            length += guest.ReadAtLeast(room.AsSpan(length), 1);
            if (length > 12 && !room.AsSpan().StartsWith("HTTP/1.1 200"u8))
                throw new UserException($"nginx answered: {Encoding.ASCII.GetString(room, 0, length)}");
        }
    }

    private static void StoreAndLoad(NetworkStream guest, byte[] room)
    {
        Exchange(guest, "SET plant basil\r\n"u8, "+OK\r\n"u8, room);
        Exchange(guest, "GET plant\r\n"u8, "$5\r\nbasil\r\n"u8, room);
    }

    private void EchoOnce(byte[] room)
    {
        using NetworkStream guest = Connect(_control);
        Exchange(guest, "x"u8, "x"u8, room);
    }
}
