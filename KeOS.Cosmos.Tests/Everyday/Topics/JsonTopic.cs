using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace KeOS.Cosmos.Tests.Everyday;

internal static partial class JsonTopic
{
    public static void Run()
    {
        var user =
            new User("Zoë", 3, [1.5, 1e-7], new DateTime(2020, 2, 29, 1, 2, 3, DateTimeKind.Utc), DayOfWeek.Monday);
        string text = JsonSerializer.Serialize(user, Context.Default.User);
        Show(text);
        Show(JsonSerializer.Deserialize(text, Context.Default.User)! with { Marks = null });
        ShowFailure(() => JsonSerializer.Deserialize("{\"Age\": []}", Context.Default.User));

        JsonNode node = JsonNode.Parse(text)!;
        node["Marks"]![0] = "changed";
        Show(node.ToJsonString());
    }

    private sealed record User(string Name, int Age, double[]? Marks, DateTime Born, DayOfWeek Day);

    [JsonSourceGenerationOptions(UseStringEnumConverter = true)]
    [JsonSerializable(typeof(User))]
    private sealed partial class Context : JsonSerializerContext;
}
