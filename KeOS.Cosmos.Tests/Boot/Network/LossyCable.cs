using System.Buffers.Binary;
using System.Net.Sockets;

namespace KeOS.Cosmos.Tests.Boot.Network;

/// <summary>
/// Joins two QEMUs through a UNIX socket, on which each frame follows its length, and loses some frames.
/// </summary>
internal sealed class LossyCable : IDisposable
{
    private readonly Socket _listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private volatile int _lossPercent;
    private int _lostCount;

    public LossyCable(string path)
    {
        Path = path;
        _listener.Bind(new UnixDomainSocketEndPoint(path));
        _listener.Listen();
        _ = Task.Run(async () =>
        {
            using var first = new NetworkStream(await _listener.AcceptAsync(), ownsSocket: true);
            using var second = new NetworkStream(await _listener.AcceptAsync(), ownsSocket: true);
            await Task.WhenAny(Carry(first, second, new Random(1)), Carry(second, first, new Random(2)));
        });
    }

    public string Path { get; }

    public int LostCount => _lostCount;

    public void Lose(int percent) => _lossPercent = percent;

    public void Dispose() => _listener.Dispose();

    private async Task Carry(NetworkStream from, NetworkStream to, Random random)
    {
        byte[] buffer = new byte[ushort.MaxValue];
        while (true)
        {
            await from.ReadExactlyAsync(buffer.AsMemory(0, sizeof(int)));
            int length = BinaryPrimitives.ReadInt32BigEndian(buffer);
            await from.ReadExactlyAsync(buffer.AsMemory(sizeof(int), length));
            if (random.Next(100) < _lossPercent)
                Interlocked.Increment(ref _lostCount);
            else
                await to.WriteAsync(buffer.AsMemory(0, sizeof(int) + length));
        }
    }
}
