namespace KeOS.Cosmos.Tests.Host.Core;

public sealed class RangeTreeTests
{
    [Fact]
    public void SearchesAgreeWithASortedList()
    {
        var random = new Random(1);
        RangeTree<Node> tree = default;
        List<Node> oldestFirst = [];
        for (int step = 0; step < 5000; step++)
        {
            int first = random.Next(100);
            int last = first + random.Next(1 << random.Next(6));
            if (random.Next(120) >= oldestFirst.Count)
            {
                oldestFirst.Add(new Node());
                tree.Add(oldestFirst[^1], first, last);
                continue;
            }

            Node leaving = oldestFirst[random.Next(oldestFirst.Count)];
            tree.Remove(leaving);
            oldestFirst.Remove(leaving);
            Node[] sorted = [.. oldestFirst.OrderBy(node => node.First)];
            List<Node> found = [];
            for (Node? node = tree.Find(first, last); node is not null; node = tree.Find(first, last, after: node))
                found.Add(node);
            Assert.Equal(sorted.Where(node => node.First <= last && node.Last >= first), found);
            Assert.Same(sorted.FirstOrDefault(), tree.Lowest);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    [InlineData(-1)]
    public void KeysInOrderLeaveItShallow(int stride)
    {
        RangeTree<Node> tree = default;
        Node[] nodes = [.. Enumerable.Range(0, 50_000).Select(_ => new Node())];
        foreach ((int index, Node node) in nodes.Index())
            tree.Add(node, index * stride);
        Assert.InRange(nodes.Max(DepthOf), 16, 50);
    }

    private static int DepthOf(Node? node) => node is null ? 0 : 1 + DepthOf(node.Parent);

    private sealed class Node : RangeNode<Node>;
}
