RunTopic(args[0]);
