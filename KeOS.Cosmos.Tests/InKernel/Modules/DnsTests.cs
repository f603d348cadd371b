using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Library;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Modules;

/// <summary>The name server is a thread of the test's own, on the loopback interface.</summary>
internal static class DnsTests
{
    private static readonly byte[] s_server = [127, 0, 0, 53];

    // Each starts with a pointer to the question's name.
    private static readonly byte[] s_alias = [0xC0, 12, 0, 5, 0, 1, 0, 0, 0, 60, 0, 4, 1, (byte)'a', 0xC0, 16];
    private static readonly byte[] s_address = [0xC0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, 192, 0, 2, 7];

    [KernelTest]
    public static void AnAnswerIsReadPastAnAliasAndAForgedOneIsIgnored() =>
        Assert.Equal("192.0.2.7", Ask(code: 0, [.. s_alias, .. s_address]));

    [KernelTest]
    public static void ARecordThatIsCutShortGivesNothing()
    {
        for (int length = 0; length < s_address.Length; length++)
            Assert.Equal("", Ask(code: 0, [.. s_alias, .. s_address[..length]]));
    }

    [KernelTest]
    public static void AnUnknownNameIsToldFromAFailure()
    {
        Assert.Equal("", Ask(code: 3, []));
        Assert.Equal("failed", Ask(code: 2, []));
        Assert.True(DnsQuestion.For("www.example.test", isV6: false)!.Ask(s_server) is null);
        Assert.True(DnsQuestion.For("two..dots", isV6: false) is null);
    }

    private static string Ask(byte code, byte[] records)
    {
        using ARef<SocketFile> held = SocketFile.Create(new SocketKind(Family: 2, SocketStyle.Datagram, 0)).Value;
        SocketFile socket = held.Value;
        socket.Bind([2, 0, 0, 53, .. s_server, .. new byte[8]]).Expect();
        KernelThread server = KernelThread.Start("name server", () => Serve(socket, code, records)).Value;
        List<byte[]>? found = DnsQuestion.For("www.example.test", isV6: false)!.Ask(s_server);
        server.Join();
        return found is null ? "failed" : string.Join(' ', found.Select(address => string.Join('.', address)));
    }

    private static void Serve(SocketFile socket, byte code, byte[] records)
    {
        byte[] question = new byte[512], client = new byte[16];
        var target = new IoTarget(question);
        var message = new SocketMessage(MessageFlags.None, client);
        question = question[..socket.Receive(ref target, ref message).Value];
        (question[2], question[3], question[7]) = (0x81, code, 2);

        // The first has another question's number.
        socket.Connect(client, mayWait: true).Expect();
        socket.WriteAll([(byte)~question[0], .. question[1..], .. s_address[..^1], 66]).Expect();
        socket.WriteAll([.. question, .. records]).Expect();
    }
}
