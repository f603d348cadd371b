using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Host.Files;

public sealed class DescriptorTests
{
    [Fact]
    public void ANewDescriptorIsTheLowestFreeOneInALargeTable()
    {
        const int Limit = 5000;
        var random = new Random(1);
        using ARef<FileStruct> table = FileStruct.Create();
        using ARef<File> file = EventFile.Create(0, isSemaphore: false, default);
        bool[] isOpen = new bool[Limit];
        for (int step = 0; step < 12_000; step++)
        {
            int chosen = random.Next(3000);
            if (step > 3000 && random.Next(2) == 0)
            {
                Assert.Equal(isOpen[chosen], table.Value.Close(chosen).IsOk);
                isOpen[chosen] = false;
                continue;
            }

            int lowest = random.Next(4) == 0 ? chosen : 0;
            int expected = Array.IndexOf(isOpen, false, lowest);
            Assert.Equal(expected, table.Value.Install(file.Clone(), limit: Limit, lowest: lowest).Value);
            isOpen[expected] = true;
        }
    }
}
