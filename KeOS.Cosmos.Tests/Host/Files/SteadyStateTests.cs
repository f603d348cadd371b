using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;

namespace KeOS.Cosmos.Tests.Host.Files;

public sealed class SteadyStateTests
{
    [Fact]
    public void PipeTransfersAndCachedReadsAllocateNothing()
    {
        using ARef<FileStruct> table = FileStruct.Create();
        Pipe.Create(out ARef<File> reader, out ARef<File> writer);
        foreach (ARef<File> file in new[] { reader, writer, UnnamedFile.Create("cached"u8, allowsSealing: false) })
            table.Value.Install(file);
        byte[] buffer = new byte[20_000];
        table.Value.Peek(2)!.WriteAll(buffer).Expect();

        Assert.Equal(2 * buffer.Length, Transfer(table.Value, buffer));
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int round = 0; round < 20; round++)
            Transfer(table.Value, buffer);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static int Transfer(FileStruct files, byte[] buffer)
    {
        using LightFile reader = files.Fdget(0);
        using LightFile writer = files.Fdget(1);
        using LightFile cached = files.Fdget(2);
        writer.File!.WriteAll(buffer).Expect();
        cached.File!.Seek(0, Whence.Start);
        return reader.File!.Read(buffer).Value + cached.File.Read(buffer).Value;
    }
}
