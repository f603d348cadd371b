using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.InKernel.Files;

internal static class PipeTests
{
    private const int Prime = 251;

    [KernelTest]
    public static void BytesArriveInOrderWhileThePipeIsResized()
    {
        const int Total = 1 << 20;
        Pipe.Create(out ARef<File> reader, out ARef<File> writer);
        byte[] pattern = [.. Enumerable.Range(0, 100_000).Select(index => (byte)(index % Prime))];
        var sender = TestThread.Start(() =>
        {
            using (writer)
            {
                for (int sent = 0, round = 0, size; sent < Total; sent += size, round++)
                {
                    size = Math.Min(1 << (round % 17), Total - sent);
                    Assert.Ok(writer.Value.WriteAll(pattern.AsSpan(sent % Prime, size)));
                    _ = ((PipeFile)writer.Value).Pipe.Resize(1u << (round % 19));
                }
            }
        });

        using (reader)
        {
            byte[] buffer = new byte[9000];
            int received = 0;
            for (int count; (count = Assert.Ok(reader.Value.Read(buffer))) > 0; received += count)
                Assert.True(buffer.AsSpan(0, count).SequenceEqual(pattern.AsSpan(received % Prime, count)));
            Assert.Equal(Total, received);
        }

        sender.Join();
    }

    [KernelTest]
    public static void TheLastBytesAreNotLostToAWriterThatClosesAtOnce()
    {
        for (int round = 0; round < 100; round++)
        {
            Pipe.Create(out ARef<File> reader, out ARef<File> writer);
            var sender = TestThread.Start(() =>
            {
                using (writer)
                    Assert.Ok(writer.Value.WriteAll("x"u8));
            });
            using (reader)
                Assert.Equal(
                    (1, 0), (Assert.Ok(reader.Value.Read(new byte[2])), Assert.Ok(reader.Value.Read(new byte[2]))));
            sender.Join();
        }
    }

    [KernelTest]
    public static void AWriteWithoutMemoryFailsAndThePipeGoesOn()
    {
        Pipe.Create(out ARef<File> reader, out ARef<File> writer, OpenFlags.NonBlocking);
        using (reader)
        using (writer)
        {
            var source = new IoSource(new byte[3 * Pipe.AtomicSize]);
            ThreadBase.Current.FailAllocationIn = 2;
            Assert.Equal(Pipe.AtomicSize, Assert.Ok(writer.Value.Write(ref source)));
            ThreadBase.Current.FailAllocationIn = 1;
            Assert.Fails(KernelError.NoMemory, writer.Value.Write(ref source));
            Assert.Equal(2 * Pipe.AtomicSize, Assert.Ok(writer.Value.Write(ref source)));
        }
    }
}
