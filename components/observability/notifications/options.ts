export type NotificationOptions = object;
